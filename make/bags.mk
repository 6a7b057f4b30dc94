.PHONY: check-mcap fuzz

MCAP_CHECK := .tools/check-mcap
FUZZ_TIME ?= 30s

check-mcap: tool ## Read our MCAP files with Foxglove's npm packages
	@command -v npm >/dev/null || scripts/install-packages nodejs npm
	mkdir -p $(MCAP_CHECK) && cp scripts/check-mcap/* $(MCAP_CHECK) && rm -f $(MCAP_CHECK)/*.mcap
	cd $(MCAP_CHECK) && npm ci --ignore-scripts --no-audit --no-fund
	bin/dmdmpc sim --laps 1 --set costmap=builtin:oval --set samples=64 --set horizon=50 --record $(MCAP_CHECK)/record.mcap
	bin/dmdmpc replay $(MCAP_CHECK)/record.mcap --out $(MCAP_CHECK)/out.mcap
	node $(MCAP_CHECK)/check.js bin/dmdmpc $(MCAP_CHECK)/*.mcap internal/logs/flight/testdata/version1.mcap

fuzz: test-deps ## Run every fuzz target for FUZZ_TIME
	@set -e; grep -roE --include='*_test.go' '^func Fuzz\w*' internal msgs pkg | while IFS=: read -r file target; do \
		go test "./$$(dirname "$$file")" -run '^$$' -fuzz "^$${target#func }\$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 20x; done
