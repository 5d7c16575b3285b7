#!/usr/bin/env bash
# Usage: tool.sh kafka|gtfs-validator|jaeger|osrm|golangci-lint|apidiff|python
# Fetches or builds a pinned tool unless it is cached, and prints its path:
# a folder for kafka, gtfs-validator and osrm, a virtual environment for python, else a program.
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

# Each recipe makes $out. The path holds the version, so a new pin is a new path.
jars() {
	need mvn "the jars of $1 come through Maven"
	mvn -q -B -f "$root/scripts/$1/pom.xml" dependency:copy-dependencies -DoutputDirectory="$out"
}

# A scratch module keeps the tool's dependencies out of our go.mod.
go_tool() (
	scratch=$(mktemp -d)
	trap 'rm -rf "$scratch"' EXIT
	cd "$scratch"
	go mod init scratch
	go get -tool "$1@$2"
	CGO_ENABLED=0 go build -o "$out" "$1"
)

python() {
	python3 -m venv "$out"
	"$out/bin/pip" install --quiet --disable-pip-version-check -r "$root/scripts/requirements.txt"
}

# The wheel holds the server and its profiles. Its Python module is not used, so any Python will do.
osrm() {
	python3 -m pip install --quiet --disable-pip-version-check --no-deps --only-binary :all: --python-version 3.12 \
		--target "$out" "osrm-bindings==$version"
	chmod +x "$out"/osrm/bin/*
}

digest() { cksum <"$root/scripts/$1" | cut -d' ' -f1; }

case ${1:-} in
kafka | gtfs-validator) version=$(digest "$1/pom.xml") recipe=(jars "$1") ;;
jaeger) version=v1.75.0 recipe=(go_tool github.com/jaegertracing/jaeger/cmd/jaeger "$version") ;;
osrm) version=26.10.0 recipe=(osrm) ;;
golangci-lint) version=v2.15.0 recipe=(go_tool github.com/golangci/golangci-lint/v2/cmd/golangci-lint "$version") ;;
apidiff) version=v0.0.0-20261211212107-2c960c75c82f recipe=(go_tool golang.org/x/exp/cmd/apidiff "$version") ;;
python) version=$(digest requirements.txt) recipe=(python) ;;
*) die "usage: tool.sh kafka|gtfs-validator|jaeger|osrm|golangci-lint|apidiff|python" ;;
esac

out=$tools/$1-$version
if [[ ! -e $out.done || ! -e $out ]]; then
	echo "Getting $1. This happens once, and can take some minutes." >&2
	rm -rf "$out"
	"${recipe[@]}" >&2
	touch "$out.done"
fi
echo "$out"
