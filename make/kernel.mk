.PHONY: generate check-generated

GENERATED_ASSEMBLY := internal/kernel/kernel_amd64.s internal/simd/simd_amd64.s

# $(call assembly,PACKAGE) prints a package's assembly.
assembly = go -C internal/kernel/gen run . -for $(1)

generate: ## Regenerate the vector kernels' assembly
	@set -e; for file in $(GENERATED_ASSEMBLY); do \
		$(call assembly,$$(basename $$file _amd64.s)) > $$file.new; mv $$file.new $$file; done

check-generated: ## Fail if the committed assembly is not what the generator writes
	@set -e; for file in $(GENERATED_ASSEMBLY); do \
		$(call assembly,$$(basename $$file _amd64.s)) | cmp - $$file; done
