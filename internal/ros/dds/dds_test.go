package dds_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/transport"
)

var (
	ping    = dds.Topic{Name: "ping", Type: "bytes"}
	pong    = dds.Topic{Name: "pong", Type: "bytes"}
	latched = dds.QoS{Reliable: true, Latched: true, Depth: 10}
)

func sample(text string) []byte { return []byte("\x00\x01\x00\x00" + text) }

func TestMain(m *testing.M) {
	if role := ddstest.Role(); role != "" {
		play(role)
	}
	os.Exit(m.Run())
}

// play greets on pong, then echoes ping, or else answers the first ping by crashing in the way that role names.
func play(role string) {
	p := must.Get(dds.Join(must.Get(strconv.Atoi(os.Getenv("ROS_DOMAIN_ID"))), ddstest.Config, ""))
	waiter := must.Get(transport.NewWaiter())
	pong.UserData = "child"
	w, r := must.Get(p.NewWriter(pong, latched)), must.Get(p.NewReader(ping, latched, waiter))
	last := must.Get(w.LastWords())
	must.Do(w.Write(sample("here")))
	for {
		s, ok := r.Take()
		switch {
		case !ok:
			waiter.Wait(time.Hour)
		case role == "echo":
			must.Do(w.Write(s.Data))
		default:
			must.Do(last.Write(sample("live"), sample("last")))
			go crashes[role]()
		}
	}
}

var crashes = map[string]func(){
	"panic":       func() { panic("on purpose") },
	"fatal error": func() { new(sync.Mutex).Unlock() },
	"SIGQUIT":     func() { must.Do(syscall.Kill(os.Getpid(), syscall.SIGQUIT)) },
	"stack overflow": func() {
		debug.SetMaxStack(1 << 16)
		var recurse func() int
		recurse = func() int { return recurse() + 1 }
		recurse()
	},
}

func connect(t *testing.T, role string) (ddstest.Peer, *dds.Writer, *dds.Reader, *ddstest.Process) {
	t.Helper()
	return connectTo(t, os.Args[0], role)
}

func connectTo(t *testing.T, program, role string) (ddstest.Peer, *dds.Writer, *dds.Reader, *ddstest.Process) {
	t.Helper()
	domain := ddstest.NewDomain(t)
	peer := domain.Join(t)
	r, w := peer.Reader(pong, latched), peer.Writer(ping, latched)
	cmd := domain.Self(role)
	cmd.Path = program
	child := ddstest.Start(t, cmd)
	ddstest.Next(t, r) // discovery has no order: only a sample shows that both ends of pong have matched
	ddstest.Eventually(t, "the child", func() bool { return w.ReaderCount() == 1 })
	return peer, w, r, child
}

func TestBytesCrossBetweenProcesses(t *testing.T) {
	_, w, r, _ := connect(t, "echo")
	for _, size := range []int{0, 1, 2, 3, 700, 1344, 70_001, 1 << 20} { // the last ones travel in fragments
		body := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(body)
		sent, before := sample(string(body)), transport.Monotonic()
		ddstest.Write(t, w, sent)
		got := ddstest.Next(t, r)
		if padded := slices.Concat(sent, make([]byte, -size&3)); !bytes.Equal(got.Data, padded) {
			t.Errorf("%d bytes came back changed, as %d", len(sent), len(got.Data))
		}
		if got.Arrived < before || got.Arrived > transport.Monotonic() {
			t.Errorf("arrived at %v, which is not between sending, at %v, and now", got.Arrived, before)
		}
		sender, _ := r.Sender(got)
		if sender.UserData != "child" || !sender.GUID.IsCyclone() || !sender.GUID.SameParticipant(w.Readers()[0].GUID) ||
			sender.GUID.SameParticipant(w.GUID()) {
			t.Errorf("sender = %+v, want the child's writer", sender)
		}
	}
}

func TestLastWordsFollowEveryKindOfCrash(t *testing.T) { checkCrashes(t, os.Args[0]) }

func checkCrashes(t *testing.T, program string) {
	t.Helper()
	for kind := range crashes {
		t.Run(kind, func(t *testing.T) {
			_, w, r, child := connectTo(t, program, kind)
			ddstest.Write(t, w, sample("boom"))
			for _, want := range []string{"live", "last"} {
				if got := ddstest.Next(t, r).Data; !bytes.Equal(got, sample(want)) {
					t.Fatalf("got %q, want %q", got, want)
				}
			}
			if code := child.Wait(); code != 2 || !strings.Contains(child.Output(), kind) {
				t.Errorf("exit code %d, want 2 and the runtime's report", code)
			}
		})
	}
}

func TestFrozenReaderNeverHoldsUpAWriter(t *testing.T) {
	_, w, _, child := connect(t, "echo")
	child.Signal(syscall.SIGSTOP)
	// Far beyond the 500 kB unacknowledged at which a keep-all writer would wait, and here fail.
	for range 2000 {
		ddstest.Write(t, w, sample(strings.Repeat("x", 1000)))
	}
	if w.ReaderCount() != 1 {
		t.Error("the writes outlasted the reader's lease")
	}
}

func TestCensusFollowsWriters(t *testing.T) {
	peer, _, _, _ := connect(t, "echo")
	census := must.Get(peer.NewCensus(pong.Name))
	for want := 1; want <= 2; want++ {
		ddstest.Eventually(t, fmt.Sprint(want, " writers"), func() bool { return census.Writers() == want })
		peer.Writer(pong, latched)
	}
}

func TestWriteAndTakeAllocateNothing(t *testing.T) {
	peer := ddstest.NewDomain(t).Join(t)
	waiter := must.Get(transport.NewWaiter())
	w, r := peer.Writer(ping, latched), must.Get(peer.NewReader(ping, latched, waiter))
	census := must.Get(peer.NewCensus(ping.Name))
	data := sample("data")
	allocs := testing.AllocsPerRun(100, func() {
		ddstest.Write(t, w, data)
		waiter.Wait(time.Hour)
		if s, _ := r.Take(); !bytes.Equal(s.Data, data) || census.Writers() != 1 || w.ReaderCount() != 1 {
			t.Errorf("took %q from %d writers", s.Data, census.Writers())
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}

func TestBadConfigurationIsExplained(t *testing.T) {
	_, err := dds.Join(int(ddstest.NewDomain(t)), ddstest.Config+"<Nonsense>1</Nonsense>", "")
	if err == nil || !strings.Contains(err.Error(), "Nonsense") {
		t.Errorf("error = %v, want one that names the element", err)
	}
}
