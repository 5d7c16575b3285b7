# `make help` lists the targets.
GOTEST ?= go test
PACKAGES ?= ./...
SHORT = -short
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
RELEASED ?= 8335e51
MAP ?= ../shared/data/osm/portoalegre.osm.pbf
TOOL = scripts/tool.sh
# Under another name, so that `make -n test-all` starts no service.
SELF = $(MAKE) --no-print-directory

.PHONY: help build highs run test test-long test-all kafka jaeger osrm bench dist lint api clean

help:
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-9s %s\n", $$1, $$2 }' Makefile

build: ## build bin/reblock
	CGO_ENABLED=0 go build -ldflags '-X main.version=$(VERSION)' -o bin/reblock ./cmd/reblock

highs: build ## put HiGHS in the cache folder, unless REBLOCK_HIGHS names one
	@[ -n "$$REBLOCK_HIGHS" ] || bin/reblock highs install

run: highs ## serve the example city, without Kafka
	bin/reblock serve --demo

test: highs ## the quick tests, which need no other service (GOTEST='go test -race', PACKAGES=./solver/...)
	$(GOTEST) $(SHORT) $(PACKAGES)

test-long: ## the same with every seed of the property tests, and the slow tests
	$(SELF) test SHORT=

test-all: highs ## all tests, with real Kafka, Jaeger, OSRM, kcat and Chromium
	REBLOCK_TEST_BROWSER=$${REBLOCK_TEST_BROWSER:-chromium} scripts/with-services.sh $(SELF) test SHORT= GOTEST='$(GOTEST) -timeout 40m'

kafka: ## Apache Kafka on 127.0.0.1:9092, with its data in data/kafka
	scripts/kafka.sh data/kafka 9092 9093

jaeger: ## Jaeger on 127.0.0.1: OTLP/HTTP on 4318, the query API on 16686
	scripts/jaeger.sh 4318 16686 16685

osrm: ## OSRM on 127.0.0.1:5000, for --router (MAP=city.osm.pbf)
	scripts/osrm.sh '$(MAP)' data/osrm 5000

bench: highs ## measure every target and rewrite docs/benchmarks.md (ONLY=section,section)
	go run ./bench -only '$(ONLY)'

dist: build ## tarballs and Debian packages in dist/ (PLATFORMS=linux/amd64)
	scripts/dist.sh '$(VERSION)' $(PLATFORMS)

lint: ## go vet, golangci-lint, ruff, mypy and shellcheck
	go vet ./...
	"$$($(TOOL) golangci-lint)" run
	env=$$($(TOOL) python) && PATH="$$env/bin:$$PATH" && \
		ruff check --no-cache bench && ruff format --no-cache --check bench && \
		mypy --strict --cache-dir "$$env/mypy" bench && \
		shellcheck -x .ci/run scripts/*.sh packaging/debian/post* packaging/debian/pre*

api: ## check that the exported Go names of the last release still hold
	scripts/api.sh $(RELEASED)

clean: ## remove what was built
	rm -rf bin dist
