.PHONY: generate check-generated

GENERATED_ASSEMBLY := internal/plan/kernel/kernel_amd64.s internal/base/simd/simd_amd64.s
GENERATED_ASSEMBLY += internal/plan/kernel/kernel_arm64.s internal/base/simd/simd_arm64.s

# $(call assembly,PACKAGE) prints a package's assembly.
assembly = go -C internal/plan/gen run . -for $(1)

generate: ## Regenerate the vector kernels' assembly
	@$(call assembly,stages) ../kernel
	@set -e; for file in $(GENERATED_ASSEMBLY); do \
		$(call assembly,$$(basename $${file%.s} _amd64)) > $$file.new; mv $$file.new $$file; done

check-generated: ## Fail if the committed assembly is not what the generator writes
	@set -e; fresh=$$(mktemp -d); trap 'rm -r $$fresh' EXIT; $(call assembly,stages) $$fresh; \
		for file in $$fresh/*; do cmp $$file internal/plan/kernel/$$(basename $$file); done
	@set -e; for file in $(GENERATED_ASSEMBLY); do \
		$(call assembly,$$(basename $${file%.s} _amd64)) | cmp - $$file; done

.PHONY: bench test-cpus test-neon test-arm64

bench: deps ## Compare a tick with the C baseline, time each profile, and measure how a tick scales
	go test ./internal/lab/bench -run '^$$' -bench AgainstC -benchtime 21x
	go test ./internal/lab/bench -run '^$$' -bench 'Profiles|PhysicsAgainst|Covariance' -benchtime 30x
	go test ./internal/lab/bench -run '^$$' -bench Scaling -benchtime 9x
	go test ./internal/plan/kernel -run '^$$' -bench 'Roll/avx'

# Nehalem has no AVX, SandyBridge no AVX2, Haswell no AVX-512.
test-cpus: go ## Run the kernels' tests on emulated older x86 CPUs
	@scripts/install-packages qemu-user
	set -e; for cpu in Nehalem SandyBridge Haswell; do \
		CGO_ENABLED=0 go test -short -exec "qemu-x86_64 -cpu $$cpu,check=off" \
			-run 'Float64|Tanh|Twin|Clamp|Dot|AddScaled|ThreadCount' ./internal/plan/kernel ./internal/base/simd ./internal/pilot; done

test-neon: export CGO_ENABLED = 0
test-neon: go ## Run the kernels' tests on an emulated Cortex-A76, and the generator's own
	@scripts/install-packages qemu-user llvm
	GOARCH=arm64 go test -vet=asmdecl -short -exec "qemu-aarch64 -cpu cortex-a76" ./internal/plan/kernel ./internal/base/simd
	go -C internal/plan/gen test . ./a64 ./stage

# Emulation is far too slow for the long tests, which drive laps.
test-arm64: export CGO_ENABLED = 0
test-arm64: go ## Cross-compile the offline tool, and run its short tests under emulation
	@scripts/install-packages qemu-user
	GOARCH=arm64 go build -o /dev/null ./cmd/dmdmpc
	GOARCH=arm64 DMDMPC_TEST_EMULATOR=qemu-aarch64 go test -short -timeout 60m -exec qemu-aarch64 \
		$$(go list -deps -f '{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}' ./cmd/dmdmpc)

.PHONY: estimate

# LLVM 19 models the Cortex-A76 and A78 as an A57. The Neoverse N1 is the A76's own design.
estimate: export CGO_ENABLED = 0
estimate: go ## Estimate the cycles of a step with llvm-mca: NEON and AVX2
	@scripts/install-packages llvm-19
	@set -e; mkdir -p .tools; for target in arm64:NEON:neoverse-n1 amd64:AVX2:{skylake,znver3,alderlake,alderlake:-vnni}; do IFS=: read -r arch kernel cpu flag <<< $$target; \
		GOARCH=$$arch go test -c -vet=off -o .tools/kernel.test ./internal/plan/kernel; \
		go -C internal/plan/gen run ./estimate -llvm -19 -kernel $$kernel -cpu $$cpu $$flag "$(CURDIR)/.tools/kernel.test"; done
