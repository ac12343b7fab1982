#!/usr/bin/env bash
# As in the official image, each environment variable with a dotted name is a node setting.
set -euo pipefail

settings=()
while IFS= read -r -d '' variable; do
  if [[ $variable =~ ^[a-z0-9_]+\.[^=]+=. ]]; then settings+=("-E$variable"); fi
done </proc/$$/environ

if [[ -x jdk/bin/java ]]; then JAVA_HOME=$PWD/jdk; fi
export JAVA_HOME ES_JAVA_HOME=$JAVA_HOME
exec bin/elasticsearch "${settings[@]}"
