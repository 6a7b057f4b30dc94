.PHONY: check-gazebo

check-gazebo: go ## Load the Gazebo model and worlds with sdformat
	@scripts/install-packages g++ pkg-config libsdformat-dev
	mkdir -p .tools
	g++ -std=c++17 -o .tools/load-sdf internal/sim/gazebo/testdata/load.cc $$(pkg-config --cflags --libs $$(pkg-config --list-all | grep -om1 '^sdformat[0-9]*'))
	go test -count=1 ./internal/sim/gazebo -run Sdformat -sdformat "$(CURDIR)/.tools/load-sdf"

.PHONY: test-gazebo

HARMONIC ?= $(CURDIR)/.tools/harmonic
HARMONIC_INCLUDES := include $(addprefix include/gz/,transport13 msgs10 math7 utils2)

test-gazebo: deps $(HARMONIC)/bin/gz ## Drive a lap in Gazebo Harmonic, without ROS. Not in .ci/run: it installs 3 GB
	@scripts/install-packages g++
	mkdir -p .tools
	g++ -std=c++17 -Wall -Wextra -Werror -o .tools/gazebo-relay internal/sim/carnode/testdata/relay.cc \
		$(foreach dir,$(HARMONIC_INCLUDES),-isystem "$(HARMONIC)/$(dir)") -L"$(HARMONIC)/lib" -Wl,-rpath,"$(HARMONIC)/lib" \
		-lgz-transport13 -lgz-msgs10 -lprotobuf "$(HARMONIC)"/lib/libabsl_log_internal_*.so
	CGO_ENABLED=1 go test -c -o .tools/gazebo.test ./internal/sim/carnode
	cd internal/sim/carnode && micromamba run -p "$(HARMONIC)" "$(CURDIR)/.tools/gazebo.test" -test.v -test.run InGazebo -relay "$(CURDIR)/.tools/gazebo-relay"

$(HARMONIC)/bin/gz:
	@command -v micromamba >/dev/null || { echo "Install micromamba, which fetches Gazebo from conda-forge"; exit 1; }
	micromamba create -y -q -p "$(HARMONIC)" -c conda-forge libgz-sim8 gz-tools2
