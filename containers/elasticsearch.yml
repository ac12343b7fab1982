# Inside the container only. doctest publishes the port on the host's loopback interface.
http.host: 0.0.0.0
