.PHONY: generate check-generated

GENERATED_ASSEMBLY := internal/plan/kernel/kernel_amd64.s internal/base/simd/simd_amd64.s

# $(call assembly,PACKAGE) prints a package's assembly.
assembly = go -C internal/plan/gen run . -for $(1)

generate: ## Regenerate the vector kernels' assembly
	@$(call assembly,stages) ../kernel
	@set -e; for file in $(GENERATED_ASSEMBLY); do \
		$(call assembly,$$(basename $$file _amd64.s)) > $$file.new; mv $$file.new $$file; done

check-generated: ## Fail if the committed assembly is not what the generator writes
	@set -e; fresh=$$(mktemp -d); trap 'rm -r $$fresh' EXIT; $(call assembly,stages) $$fresh; \
		for file in $$fresh/*; do cmp $$file internal/plan/kernel/$$(basename $$file); done
	@set -e; for file in $(GENERATED_ASSEMBLY); do \
		$(call assembly,$$(basename $$file _amd64.s)) | cmp - $$file; done

.PHONY: bench test-cpus test-arm64

bench: deps ## Compare a tick with the C baseline, and measure how it scales
	go test ./internal/lab/bench -run '^$$' -bench AgainstC -benchtime 21x
	go test ./internal/lab/bench -run '^$$' -bench Scaling -benchtime 9x
	go test ./internal/plan/kernel -run '^$$' -bench 'Roll/avx'

# Nehalem has no AVX, SandyBridge no AVX2, Haswell no AVX-512.
test-cpus: go ## Run the kernels' tests on emulated older x86 CPUs
	@scripts/install-packages qemu-user
	set -e; for cpu in Nehalem SandyBridge Haswell; do \
		CGO_ENABLED=0 go test -short -exec "qemu-x86_64 -cpu $$cpu,check=off" \
			-run 'Float64|Tanh|Twin|Clamp|Dot|AddScaled|ThreadCount' ./internal/plan/kernel ./internal/base/simd ./internal/pilot; done

# Under emulation the plain kernel is far too slow for the long tests, which drive laps.
test-arm64: export CGO_ENABLED = 0
test-arm64: go ## Cross-compile the offline tool, and run its short tests under emulation
	@scripts/install-packages qemu-user
	GOARCH=arm64 go build -o /dev/null ./cmd/dmdmpc
	GOARCH=arm64 DMDMPC_TEST_EMULATOR=qemu-aarch64 go test -short -timeout 60m -exec qemu-aarch64 \
		$$(go list -deps -f '{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}' ./cmd/dmdmpc)
