package ddstest

import (
	"net"
	"os"
	"slices"
	"testing"
)

// UnderROS reports whether the nodes of a test are to use the sourced ROS 2 and its middleware, as in make test-ros.
func UnderROS() bool { return os.Getenv("TEST_UNDER_ROS") != "" }

// OnCyclone reports whether a Peer may call the services of a test's nodes. A call can make one on Fast DDS exhaust the memory.
func OnCyclone() bool { return !UnderROS() || os.Getenv("RMW_IMPLEMENTATION") == "rmw_cyclonedds_cpp" }

// NeedROS skips a test unless UnderROS.
func NeedROS(tb testing.TB) {
	tb.Helper()
	if !UnderROS() {
		tb.Skip("skipped: needs ROS 2; source it and run make test-ros")
	}
}

// checkConfined is for middlewares that Config does not bind.
func checkConfined(tb testing.TB) {
	tb.Helper()
	all, err := net.Interfaces()
	if err != nil || slices.ContainsFunc(all, func(i net.Interface) bool { return i.Flags&(net.FlagUp|net.FlagLoopback) == net.FlagUp }) {
		tb.Fatalf("tests under ROS need a network with only the loopback interface, which make test-ros provides (%v)", err)
	}
}
