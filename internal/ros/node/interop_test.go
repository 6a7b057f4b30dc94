package node

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/sim"
)

// The peers in testdata stand a car at X Y, facing along x, send its pose and
// the clock, and print each command. Neither shares any code with the node.

// build runs a compiler in dir. A peer that cannot be built is skipped, unless CI is set.
func build(t *testing.T, dir string, command ...string) {
	t.Helper()
	if ddstest.UnderROS() {
		t.Skip("skipped: the peers are for the transport that needs no ROS")
	}
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	switch {
	case err == nil:
	case os.Getenv("CI") == "" && (cmd.Err != nil || strings.Contains(string(out), "No such file")):
		t.Skipf("skipped: make test-deps installs what %s lacks: %v %s", command[0], err, out)
	default:
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
}

func testdata(name string) string { return must.Get(filepath.Abs(filepath.Join("testdata", name))) }

// exchange returns the node once the peer has been told to drive off.
func exchange(t *testing.T, dir string) *ddstest.Process {
	t.Helper()
	domain := ddstest.NewDomain(t)
	start := must.Get(sim.Start("", oval()))
	node := ddstest.Start(t, domain.Self("node", strings.Fields(smallNode)...))
	peer := ddstest.Start(t, domain.Command(filepath.Join(dir, "peer"), fmt.Sprint(domain), fmt.Sprint(start.X), fmt.Sprint(start.Y)))
	forward := regexp.MustCompile(`(?m)^mppi_controller throttle 0\.[1-4]\d steering -?[01]\.\d\d front_brake -5\.00$`)
	ddstest.Eventually(t, "a command to drive off", func() bool { return forward.MatchString(peer.Output()) })
	return node
}

func TestFastDDSPeer(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: compiling against Fast DDS takes a while")
	}
	t.Parallel()
	dir := t.TempDir()
	build(t, dir, "g++", "-std=c++17", "-o", "peer", testdata("fastdds_peer.cpp"), "-lfastrtps", "-lfastcdr")
	node := exchange(t, dir)
	node.Expect("ignored a call to /dmdmpc/set_parameters from Fast DDS")
	if output := node.Output(); !strings.Contains(output, "where ROS and its workspace are sourced") || strings.Contains(output, "lambda is now") {
		t.Error("the call was applied, or no remedy was given")
	}
}

func TestIdlcPeer(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	build(t, dir, "idlc", "-x", "final", testdata("ros.idl"))
	build(t, dir, "gcc", "-I.", "-o", "peer", testdata("idlc_peer.c"), "ros.c", "-lddsc")
	exchange(t, dir)
}
