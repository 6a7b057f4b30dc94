# `make help` lists the targets. Further ones live in make/*.mk.

SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DEFAULT_GOAL := build

# .tools/go exists only where the machine's own Go is missing or too old.
export PATH := $(CURDIR)/.tools/go/bin:$(PATH):/usr/local/go/bin

# Debian packages that are installed if missing. A file in make/ may add to them,
# or empty DDS_PACKAGES where ROS 2 brings its own Cyclone DDS. SETUP=no installs nothing.
DDS_PACKAGES := cyclonedds-dev
BUILD_PACKAGES = gcc libc6-dev $(DDS_PACKAGES)
TEST_PACKAGES := g++ cyclonedds-tools libfastrtps-dev libfastcdr-dev python3-yaml

GO_MODULES := . internal/plan/gen
LINT_VERSION := v2.15.0
LINT := $(CURDIR)/.tools/golangci-lint-$(LINT_VERSION)/golangci-lint

include $(sort $(wildcard make/*.mk))

.PHONY: build tool test quick race lint docs deps test-deps go clean help

build: deps tool ## Build bin/dmdmpc_node, bin/dmdmpc_car and bin/dmdmpc
	CGO_ENABLED=1 go build $(GO_BUILD_FLAGS) -o bin/ ./cmd/dmdmpc_node ./cmd/dmdmpc_car

tool: go ## Build only bin/dmdmpc, which needs neither a C compiler nor DDS
	CGO_ENABLED=0 go build $(GO_BUILD_FLAGS) -o bin/ ./cmd/dmdmpc

test: test-deps ## Run the tests
	CGO_ENABLED=1 go test -timeout 30m ./...

quick: test-deps ## Run the short tests, before each commit
	CGO_ENABLED=1 go test -short ./...

# The packages that start goroutines or are called from several. The detector slows the others' long drives tenfold.
CONCURRENT := ./internal/base/... ./internal/lab/sweep ./internal/logs/flight ./internal/logs/keeper ./internal/plan/rollout \
	./internal/ros/... ./internal/sim/carnode ./internal/view/live ./pkg/...

race: test-deps ## Run the concurrent packages' short tests under the race detector
	CGO_ENABLED=1 go test -race -short -timeout 30m $(CONCURRENT)
	CGO_ENABLED=1 go test -race -short -run ThreadCount ./internal/pilot ./internal/logs/replay

lint: deps $(LINT) ## Run gofmt, go vet and golangci-lint
	@unformatted=$$(gofmt -l cmd config examples internal msgs pkg python) && test -z "$$unformatted" || { echo "gofmt would change:" $$unformatted; exit 1; }
	set -e; for module in $(GO_MODULES); do \
		(cd $$module && go vet ./... && "$(LINT)" run --config "$(CURDIR)/.golangci.yml" ./...); done

$(LINT): | go
	CGO_ENABLED=0 GOBIN="$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

docs: go ## Regenerate the reference pages
	go run ./internal/base/params/gen docs/parameters.md
	go run ./internal/pilot/status/gen docs/troubleshooting.md

deps: go ## Install what a build needs and the machine lacks
	@scripts/install-packages $(BUILD_PACKAGES)

test-deps: deps
	@scripts/install-packages $(TEST_PACKAGES)

go:
	@scripts/install-go

clean: ## Remove what was built
	rm -rf bin dist

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 18
