#!/usr/bin/env bash
# Usage: jaeger.sh OTLP_PORT QUERY_PORT QUERY_GRPC_PORT
# Runs Jaeger on loopback, in the foreground, with its traces in memory.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

[[ $# == 3 ]] || die "usage: jaeger.sh OTLP_PORT QUERY_PORT QUERY_GRPC_PORT"
jaeger=$("$root/scripts/tool.sh" jaeger)

export JAEGER_CONFIG="
receivers:
  otlp: {protocols: {http: {endpoint: '127.0.0.1:$1'}}}
exporters:
  jaeger_storage_exporter: {trace_storage: memory}
extensions:
  jaeger_storage: {backends: {memory: {memory: {max_traces: 100000}}}}
  jaeger_query:
    storage: {traces: memory}
    http: {endpoint: '127.0.0.1:$2'}
    grpc: {endpoint: '127.0.0.1:$3'}
service:
  extensions: [jaeger_storage, jaeger_query]
  pipelines:
    traces: {receivers: [otlp], exporters: [jaeger_storage_exporter]}
  telemetry: {metrics: {level: none}, logs: {level: warn}}
"
cat >&2 <<TEXT
Starting Jaeger. This build has no web page: compose.yaml has one.
  send traces:  OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:$1
  read them:    curl 'http://127.0.0.1:$2/api/traces?service=reblock'
TEXT
OTEL_TRACES_SAMPLER=always_off exec "$jaeger" --config env:JAEGER_CONFIG
