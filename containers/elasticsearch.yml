# As in the official image, this file is all that opens the node to the container's network.
network.host: 0.0.0.0
