.PHONY: deb

ARCH ?= amd64 arm64

# The packages take the distribution's Cyclone headers, even where a ROS 2 is sourced.
deb: go ## Build dist/dmdmpc_VERSION_ARCH.deb for each of ARCH (amd64 arm64)
	@scripts/install-packages gcc libc6-dev binutils cyclonedds-dev
	set -e; for arch in $(ARCH); do scripts/build-deb $$arch $(GO_BUILD_FLAGS); done
