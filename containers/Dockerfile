# Elasticsearch from Maven artifacts, laid out and configured as the official image is.
# build-image.mjs makes the context: the distribution in elasticsearch/, and a Java runtime in jdk/ or nothing there.
ARG BASE=eclipse-temurin:17-jre
FROM ${BASE}

COPY --chown=1000:0 elasticsearch /usr/share/elasticsearch
COPY jdk /usr/share/elasticsearch/jdk
COPY --chown=1000:0 elasticsearch.yml /usr/share/elasticsearch/config/
COPY entrypoint.sh /usr/local/bin/

USER 1000:0
WORKDIR /usr/share/elasticsearch
ENV LANG=C.UTF-8
EXPOSE 9200
ENTRYPOINT ["bash", "/usr/local/bin/entrypoint.sh"]
