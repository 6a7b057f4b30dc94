// Package ddstest gives each test a DDS domain of its own, on the loopback interface.
package ddstest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/transport"
)

// Config confines Cyclone to the loopback interface.
var Config = general() + `<Discovery><ParticipantIndex>auto</ParticipantIndex><Peers><Peer address="127.0.0.1"/></Peers></Discovery>`

func general() string {
	if UnderROS() { // in a private network, where Fast DDS looks for its peers by multicast
		return `<General><Interfaces><NetworkInterface address="127.0.0.1" multicast="true"/></Interfaces><AllowMulticast>spdp</AllowMulticast></General>`
	}
	return `<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces><AllowMulticast>false</AllowMulticast></General>`
}

// Patience bounds each wait. Only a failing test waits that long.
const Patience = 60 * time.Second

// Domain is a domain's id.
type Domain int

// NewDomain reserves a domain against every other test on this machine, until the test ends.
func NewDomain(tb testing.TB) Domain {
	tb.Helper()
	if UnderROS() {
		checkConfined(tb)
	}
	for id := 40; id <= 100; id++ { // their ports lie below the ephemeral range
		lock, err := os.OpenFile(filepath.Join(os.TempDir(), fmt.Sprintf("dmdmpc-test-domain-%d", id)), os.O_CREATE|os.O_RDONLY, 0o644)
		if err != nil {
			continue // another user's
		}
		tb.Cleanup(func() { _ = lock.Close() })
		if unix.Flock(int(lock.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil {
			return Domain(id)
		}
	}
	tb.Fatal("no DDS domain is free")
	return 0
}

// Settings returns the variables that put a process in the domain, as NAME=VALUE. Unless UnderROS they hide any ROS from it.
func (d Domain) Settings() []string {
	settings := []string{
		fmt.Sprintf("ROS_DOMAIN_ID=%d", d), "CYCLONEDDS_URI=" + Config,
		"ROS_LOCALHOST_ONLY=", "ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT", "ROS_STATIC_PEERS=",
	}
	if UnderROS() {
		return settings
	}
	return append(settings, "RMW_IMPLEMENTATION=rmw_cyclonedds_cpp", "AMENT_PREFIX_PATH=")
}

// Environ returns the environment for a child process in the domain.
func (d Domain) Environ(extra ...string) []string {
	return slices.Concat(os.Environ(), d.Settings(), extra)
}

// Setenv puts the nodes that this process creates in the domain.
func (d Domain) Setenv(tb testing.TB) {
	tb.Helper()
	for _, setting := range d.Settings() {
		name, value, _ := strings.Cut(setting, "=")
		tb.Setenv(name, value)
	}
}

// Peer is the test's own participant. Its methods fail the test on an error.
type Peer struct {
	*dds.Participant
	tb testing.TB
}

// Join enters the domain until the test ends.
func (d Domain) Join(tb testing.TB) Peer {
	tb.Helper()
	p, err := dds.Join(int(d), Config, "")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(p.Close)
	return Peer{p, tb}
}

// Writer creates a writer.
func (p Peer) Writer(t dds.Topic, q dds.QoS) *dds.Writer {
	p.tb.Helper()
	w, err := p.NewWriter(t, q)
	if err != nil {
		p.tb.Fatal(err)
	}
	return w
}

// Reader creates a reader.
func (p Peer) Reader(t dds.Topic, q dds.QoS) *dds.Reader {
	p.tb.Helper()
	r, err := p.NewReader(t, q, nil)
	if err != nil {
		p.tb.Fatal(err)
	}
	return r
}

// Eventually polls until done reports true.
func Eventually(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for start := time.Now(); !done(); time.Sleep(min(10*time.Millisecond, time.Since(start)/4)) {
		if time.Since(start) > Patience {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Next waits for r's next sample.
func Next(tb testing.TB, r transport.Reader) (s dds.Sample) {
	tb.Helper()
	Eventually(tb, "a sample", func() (ok bool) {
		s, ok = r.Take()
		return ok
	})
	return s
}

// Write sends data.
func Write(tb testing.TB, w transport.Writer, data []byte) {
	tb.Helper()
	if err := w.Write(data); err != nil {
		tb.Fatal(err)
	}
}
