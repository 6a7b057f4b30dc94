.PHONY: check-gazebo

check-gazebo: go ## Load the Gazebo model and worlds with sdformat
	@scripts/install-packages g++ pkg-config libsdformat-dev
	mkdir -p .tools
	g++ -std=c++17 -o .tools/load-sdf internal/sim/gazebo/testdata/load.cc $$(pkg-config --cflags --libs $$(pkg-config --list-all | grep -om1 '^sdformat[0-9]*'))
	go test -count=1 ./internal/sim/gazebo -run Sdformat -sdformat "$(CURDIR)/.tools/load-sdf"
