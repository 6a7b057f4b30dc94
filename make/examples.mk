.PHONY: test-examples

test-examples: deps ## Build the Go examples, and drive with each
	CGO_ENABLED=1 go build $(GO_BUILD_FLAGS) -o .tools/examples/ ./examples/...
	go test -count=1 ./examples -programs "$(CURDIR)/.tools/examples"
