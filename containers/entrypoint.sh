#!/usr/bin/env bash
# Takes settings as the official image does, so that what works here works there. With a command, such as
# `bin/elasticsearch -Ea.b=c`, it runs that. Otherwise each variable with a dotted name in lower case is a setting.
set -euo pipefail

if [[ -x jdk/bin/java ]]; then JAVA_HOME=$PWD/jdk; fi
export JAVA_HOME ES_JAVA_HOME=$JAVA_HOME

if (($# > 0)); then exec "$@"; fi

settings=()
while IFS= read -r -d '' variable; do
  if [[ $variable =~ ^[-a-z0-9_]+(\.[-a-z0-9_]+)+=. ]]; then settings+=("-E$variable"); fi
done </proc/$$/environ
exec bin/elasticsearch "${settings[@]}"
