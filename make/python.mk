.PHONY: python test-python lint-python

WHEEL_STAGE := .tools/wheel
PYTHON_SITE := .tools/python-site
PYTHON_TOOLS := .tools/python-tools
PYTHON_SOURCES := python examples/python ros/testdata

python: go ## Build the Python wheel in dist/
	@scripts/install-packages gcc libc6-dev python3-setuptools python3-wheel
	rm -rf $(WHEEL_STAGE) dist/dmdmpc-*.whl && mkdir -p $(WHEEL_STAGE) dist
	cp -r python/dmdmpc python/pyproject.toml LICENSE $(WHEEL_STAGE)
	CGO_ENABLED=1 go build $(GO_BUILD_FLAGS) -buildmode=c-shared -ldflags='-s -w' -o $(WHEEL_STAGE)/dmdmpc/libdmdmpc.so ./python/capi
	cd $(WHEEL_STAGE) && /usr/bin/python3 -W ignore -c 'import setuptools; setuptools.setup()' -q \
		bdist_wheel --plat-name "linux_$$(uname -m)" --dist-dir "$(CURDIR)/dist"

# The tests see only what the wheel holds. The second Python has Gymnasium, and the newest NumPy.
test-python: python tool $(PYTHON_TOOLS)/bin/ruff ## Test the wheel and the Python examples
	@scripts/install-packages python3-numpy python3-pytest
	rm -rf $(PYTHON_SITE) && /usr/bin/python3 -m zipfile -e dist/dmdmpc-*.whl $(PYTHON_SITE)
	set -e; for python in /usr/bin/python3 "$(CURDIR)/$(PYTHON_TOOLS)/bin/python"; do \
		PYTHONPATH="$(CURDIR)/$(PYTHON_SITE)" "$$python" -m pytest -q -p no:cacheprovider python/tests; done

lint-python: $(PYTHON_TOOLS)/bin/ruff ## Run ruff and mypy
	$(PYTHON_TOOLS)/bin/ruff check --no-cache --config python/pyproject.toml $(PYTHON_SOURCES)
	$(PYTHON_TOOLS)/bin/ruff format --no-cache --config python/pyproject.toml --check $(PYTHON_SOURCES)
	MYPYPATH=python $(PYTHON_TOOLS)/bin/mypy --config-file python/pyproject.toml --cache-dir .tools/mypy $(PYTHON_SOURCES)

$(PYTHON_TOOLS)/bin/ruff:
	@command -v micromamba >/dev/null || { echo "Install micromamba, which fetches ruff, mypy and Gymnasium from conda-forge"; exit 1; }
	micromamba create -y -q -p "$(CURDIR)/$(PYTHON_TOOLS)" -c conda-forge python=3.12 numpy pytest mypy ruff gymnasium
