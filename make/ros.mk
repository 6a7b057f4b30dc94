# Builds against the Cyclone DDS of a sourced ROS 2, if it has one. colcon passes both variables itself.
ROS_PREFIXES := $(subst :, ,$(AMENT_PREFIX_PATH) $(COLCON_PREFIX_PATH))
ros_find = $(firstword $(wildcard $(foreach prefix,$(ROS_PREFIXES),$(addprefix $(prefix)/,$1))))
CYCLONE_INCLUDE ?= $(patsubst %/dds/dds.h,%,$(call ros_find,include/CycloneDDS/dds/dds.h include/dds/dds.h))
CYCLONE_LIB ?= $(patsubst %/libddsc.so,%,$(call ros_find,lib/libddsc.so lib/*/libddsc.so))

ifneq ($(and $(CYCLONE_INCLUDE),$(CYCLONE_LIB)),)
DDS_PACKAGES :=
CYCLONE_SONAME := $(shell objdump -p $(CYCLONE_LIB)/libddsc.so | sed -n 's/^ *SONAME *//p')
export CGO_CPPFLAGS += $(addprefix -I,$(CYCLONE_INCLUDE)) -DCYCLONE_SONAME=$(CYCLONE_SONAME)
export CGO_LDFLAGS += -Wl,-rpath,$(CYCLONE_LIB)
endif

# For --version, even where GOFLAGS says otherwise. An archive carries its commit in a file.
GO_BUILD_FLAGS += -buildvcs=$(shell test -e .git && git rev-parse HEAD >/dev/null 2>&1 && echo auto || echo false)

.PHONY: ros-programs test-ros dist

# Fast DDS's shared memory ignores network namespaces, hence the empty /dev/shm.
test-ros: go ## Test against the sourced ROS 2 workspace and its RMW_IMPLEMENTATION, in a private network
	@test -n "$$AMENT_PREFIX_PATH" || { echo "make test-ros needs ROS 2 and the workspace with autorally_msgs to be sourced" >&2; exit 1; }
	go mod download
	unshare --map-root-user --net --mount --ipc sh -ec 'PATH=$$PATH:/usr/sbin:/sbin; ip link set lo up multicast on; mount -t tmpfs tmpfs /dev/shm; \
		TEST_UNDER_ROS=1 CGO_ENABLED=1 go test -count 1 -p 1 -timeout 30m $(TESTFLAGS) ./internal/ros/transport ./internal/ros/typehash ./internal/ros/node ./ros'

ros-programs: go
	CGO_ENABLED=1 go build $(GO_BUILD_FLAGS) -o "$(PROGRAMS_DIR)/" ./cmd/...

dist: ## Archive the last commit as dist/dmdmpc-VERSION.tar.gz
	@test -e .git || { echo "make dist needs a git checkout" >&2; exit 1; }
	@git diff --quiet HEAD || echo "warning: uncommitted changes are not in the archive" >&2
	@set -e; name=dmdmpc-$$(git show HEAD:ros/package.xml | sed -n 's:.*<version>\(.*\)</version>.*:\1:p')+$$(git rev-parse --short=12 HEAD); \
		mkdir -p dist; git archive --prefix=$$name/ -o dist/$$name.tar.gz HEAD; echo dist/$$name.tar.gz
