package transport_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros/cyclone"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/rcl"
	"dmdmpc/internal/ros/rostest"
	"dmdmpc/internal/ros/transport"
	"dmdmpc/msgs"
)

const number = "std_msgs/msg/Float64"

var (
	ping    = transport.Topic{Name: "/ping", Type: number}
	pong    = transport.Topic{Name: "/pong", Type: number}
	prose   = transport.Topic{Name: "/prose", Type: "rcl_interfaces/msg/Log"}
	latched = transport.QoS{Reliable: true, Latched: true, Depth: 10}
)

type console struct{}

func (console) Debugf(string, ...any)             {}
func (console) Infof(string, ...any)              {}
func (console) Warnf(format string, args ...any)  { fmt.Printf(format+"\n", args...) }
func (console) Errorf(format string, args ...any) { fmt.Printf(format+"\n", args...) }

// open's backend is cyclone or rcl.
func open(backend, name string) transport.Transport {
	id := transport.Identity{Name: name, Namespace: "/", Enclave: "/"}
	if backend == "rcl" {
		return must.Get(rcl.Open(id, console{}))
	}
	return must.Get(cyclone.Open(id, console{}))
}

func encode(x float64) []byte { return msgs.Append(nil, &msgs.Float64{Data: x}) }

func decode(s transport.Sample) float64 {
	var m msgs.Float64
	must.Do(msgs.Decode(s.Data, &m))
	return m.Data
}

func TestMain(m *testing.M) {
	if backend := ddstest.Role(); backend != "" {
		play(backend)
	}
	os.Exit(m.Run())
}

// The pings that the child does not just echo.
const (
	leave = -1 - iota
	panics
	fatalError
)

// play echoes ping on pong, reads prose, and serves /parrot.
func play(backend string) {
	t, waiter := open(backend, fmt.Sprint("child", os.Getpid())), must.Get(transport.NewWaiter())
	w, r := must.Get(t.NewWriter(pong, latched)), must.Get(t.NewReader(ping, transport.QoS{Reliable: true, Depth: 10}, waiter))
	must.Get(t.NewReader(prose, latched, nil))
	parrot := must.Get(t.NewServer(transport.Service{Name: "/parrot", Type: "rcl_interfaces/srv/ListParameters"}, waiter))
	must.Do(t.Start())
	last := must.Get(w.LastWords())
	for ; ; waiter.Wait(time.Hour) {
		parrot.Serve(func(data []byte) ([]byte, error) {
			var request plumbing.ListRequest
			err := plumbing.Decode(data, &request)
			return plumbing.Encode(&plumbing.List{Names: request.Prefixes, Prefixes: []string{fmt.Sprint(request.Depth)}}), err
		})
		for s, ok := r.Take(); ok; s, ok = r.Take() {
			switch must.Do(last.Write(s.Data, encode(99))); decode(s) {
			case leave:
				t.Close()
				os.Exit(0)
			case panics:
				go panic("on purpose")
			case fatalError:
				go new(sync.Mutex).Unlock()
			}
		}
	}
}

// bench is a node in a domain of its own.
type bench struct {
	*testing.T
	transport.Transport
	backend string
	domain  ddstest.Domain
	waiter  *transport.Waiter
}

// both runs a test on each transport.
func both(t *testing.T, test func(b bench)) {
	t.Helper()
	for _, backend := range []string{"cyclone", "rcl"} {
		t.Run(backend, func(t *testing.T) {
			if backend == "rcl" {
				ddstest.NeedROS(t)
			}
			b := bench{T: t, backend: backend, domain: ddstest.NewDomain(t), waiter: must.Get(transport.NewWaiter())}
			b.domain.Setenv(t)
			b.Transport = open(backend, "bench")
			defer b.waiter.Close()
			defer b.Close()
			test(b)
		})
	}
}

func (b bench) writer(t transport.Topic, q transport.QoS) transport.Writer {
	return must.Get(b.NewWriter(t, q))
}

func (b bench) reader(t transport.Topic, q transport.QoS) transport.Reader {
	return must.Get(b.NewReader(t, q, b.waiter))
}

func (b bench) child() *ddstest.Process { return ddstest.Start(b.T, b.domain.Self(b.backend)) }

// connect returns once the child has echoed, and all its echoes have been taken.
func (b bench) connect() (transport.Writer, transport.Reader, *ddstest.Process) {
	w, r, child := b.writer(ping, latched), b.reader(pong, latched), b.child()
	ddstest.Eventually(b, "an echo", func() bool {
		ddstest.Write(b, w, encode(0))
		_, ok := r.Take()
		return ok
	})
	for ddstest.Write(b, w, encode(1)); decode(ddstest.Next(b, r)) != 1; {
		continue
	}
	return w, r, child
}

// awaitWake is Wait, but no signal ends it.
func awaitWake(w *transport.Waiter) error {
	for {
		woken, err := unix.Poll([]unix.PollFd{{Fd: int32(w.Descriptor()), Events: unix.POLLIN}}, int(ddstest.Patience.Milliseconds()))
		if woken == 0 {
			return errors.New("nothing woke the waiter")
		} else if !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}

func TestMessagesCrossInOrderWithTheirTimeOfArrival(t *testing.T) {
	both(t, func(b bench) {
		w, r, _ := b.connect()
		var bounds []time.Duration
		for i := range 5 { // each is waited for, but not taken
			b.waiter.Wait(0)
			bounds = append(bounds, transport.Monotonic())
			ddstest.Write(b, w, encode(float64(i)))
			must.Do(awaitWake(b.waiter))
		}
		bounds = append(bounds, transport.Monotonic())
		for i := range 5 {
			if s := ddstest.Next(b, r); decode(s) != float64(i) || s.Arrived < bounds[i] || s.Arrived > bounds[i+1] {
				b.Errorf("message %d is %v, and arrived at %v, not between %v and %v", i, decode(s), s.Arrived, bounds[i], bounds[i+1])
			}
		}
	})
}

func TestHistoryKeepsTheNewest(t *testing.T) {
	both(t, func(b bench) {
		w, r := b.writer(ping, latched), b.reader(ping, transport.QoS{Depth: 3})
		ddstest.Eventually(b, "a match", func() bool { return w.ReaderCount() == 1 && r.WriterCount() == 1 })
		var before time.Duration
		for i := range 8 {
			if i == 5 {
				before = transport.Monotonic()
			}
			ddstest.Write(b, w, encode(float64(i)))
		}
		for want := 5.0; want < 8; want++ {
			if s := ddstest.Next(b, r); decode(s) != want || s.Arrived < before {
				b.Errorf("got %v at %v, want %v after %v", decode(s), s.Arrived, want, before)
			}
		}
	})
}

func TestLateReaderGetsALargeLatchedMessage(t *testing.T) {
	both(t, func(b bench) {
		sent := plumbing.Encode(&plumbing.Log{Msg: strings.Repeat("abc", 400_000)})
		ddstest.Write(b, b.writer(prose, latched), sent)
		if got := ddstest.Next(b, b.reader(prose, latched)).Data; !bytes.HasPrefix(got, sent) {
			b.Errorf("%d bytes came changed, as %d", len(sent), len(got))
		}
	})
}

func TestCountsFollowWritersThatComeAndGo(t *testing.T) {
	both(t, func(b bench) {
		census := must.Get(b.NewCensus(pong.Name))
		w, r, child := b.connect()
		expect := func(writers, unheard int) {
			b.Helper()
			ddstest.Eventually(b, fmt.Sprint(writers, " writers"), func() bool { return r.WriterCount() == writers && census.Writers() == writers })
			if got := r.Unheard(); got != unheard {
				b.Fatalf("of %d writers %d are unheard, want %d", writers, got, unheard)
			}
		}
		expect(1, 1)
		silent := b.writer(pong, latched)
		expect(2, 2)
		for range 2 {
			ddstest.Write(b, w, encode(2))
			r.MarkHeard(ddstest.Next(b, r))
			expect(2, 1)
		}
		ddstest.Write(b, w, encode(leave))
		child.Wait()
		expect(1, 1)
		ddstest.Write(b, silent, encode(3))
		for heard := 0.0; heard != 3; {
			s := ddstest.Next(b, r)
			heard = decode(s)
			r.MarkHeard(s)
		}
		expect(1, 0)
	})
}

func TestLastWordsFollowACrash(t *testing.T) {
	for text, order := range map[string]float64{"panic": panics, "fatal error": fatalError} {
		both(t, func(b bench) {
			w, r, child := b.connect()
			ddstest.Write(b, w, encode(order))
			if live, last := decode(ddstest.Next(b, r)), decode(ddstest.Next(b, r)); live != order || last != 99 {
				b.Errorf("got %v and %v", live, last)
			}
			if code := child.Wait(); code != 2 || !strings.Contains(child.Output(), text) {
				b.Errorf("exit code %d, want 2 and the runtime's report", code)
			}
		})
	}
}

func TestServiceAnswers(t *testing.T) {
	for _, backend := range []string{"cyclone", "rcl"} {
		t.Run(backend, func(t *testing.T) {
			if backend == "rcl" {
				ddstest.NeedROS(t)
			}
			domain := ddstest.NewDomain(t)
			ddstest.Start(t, domain.Self(backend))
			var got plumbing.List
			rostest.Call(t, domain.Join(t), "/parrot", "rcl_interfaces/srv/ListParameters", &plumbing.ListRequest{Prefixes: []string{"a", "bc"}, Depth: 7}, &got)
			if fmt.Sprint(got) != "{[a bc] [7]}" {
				t.Errorf("reply = %v", got)
			}
		})
	}
}

func TestNothingMakesGarbage(t *testing.T) {
	both(t, func(b bench) {
		w, r, census := b.writer(ping, latched), b.reader(ping, latched), must.Get(b.NewCensus(ping.Name))
		ddstest.Eventually(b, "a match", func() bool { return w.ReaderCount() == 1 && census.Writers() == 1 })
		data := encode(1)
		allocations := testing.AllocsPerRun(100, func() {
			must.Do(w.Write(data))
			b.waiter.Wait(time.Second)
			s, _ := r.Take()
			r.MarkHeard(s)
			if b.Attend(); !bytes.HasPrefix(s.Data, data) || census.Writers()+w.ReaderCount()+r.WriterCount() != 3 || r.Unheard() != 0 {
				b.Errorf("took %q from %d writers", s.Data, census.Writers())
			}
		})
		if allocations != 0 {
			b.Errorf("%v allocations", allocations)
		}
	})
}

func TestDeferredEndpointsComeToLifeAtStart(t *testing.T) {
	both(t, func(b bench) {
		var asked []transport.Topic
		d := transport.Defer(func(uses []transport.Topic) (transport.Transport, func(transport.Topic) bool, error) {
			asked = uses
			return b.Transport, func(t transport.Topic) bool { return !t.Optional }, nil
		})
		lacking := transport.Topic{Name: "/lacking", Type: "no/msg/Such", Optional: true}
		w, r := must.Get(d.NewWriter(ping, transport.QoS{Reliable: true, Latched: true, Depth: 2})), must.Get(d.NewReader(ping, latched, nil))
		left := must.Get(d.NewReader(lacking, latched, nil))
		for i := range 3 {
			ddstest.Write(b, w, encode(float64(i)))
		}
		must.Do(d.Start())
		if first, second := decode(ddstest.Next(b, r)), decode(ddstest.Next(b, r)); first != 1 || second != 2 {
			b.Errorf("got %v and %v, want the last two", first, second)
		}
		if _, ok := left.Take(); ok || !transport.LeftOut(left) || transport.LeftOut(r) || left.Unheard() != 0 || !slices.Equal(asked, []transport.Topic{ping, ping, lacking}) {
			b.Errorf("asked for %v", asked)
		}
	})
}
