package node

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

var signalCount = flag.Int("signals", 3, "how many nodes TestSignalsAtRandomMoments ends")

// The node is busy with a tick for much of the time here, so that is where many signals fall.
func TestSignalsAtRandomMoments(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	var delays histogram
	for i := range *signalCount {
		signal := []syscall.Signal{syscall.SIGINT, syscall.SIGTERM}[i%2]
		t.Run(fmt.Sprint(i, " ", signal), func(t *testing.T) {
			r := newRig(t, "-p samples:=256")
			r.drive(10 + random.IntN(40))
			var sentAt atomic.Int64
			time.AfterFunc(time.Duration(random.Int64N(int64(pilot.Period))), func() {
				sentAt.Store(int64(ros.Monotonic()))
				r.Signal(signal)
			})
			var c msgs.ChassisCommand
			for !isStop(c) {
				r.advance()
				s := ddstest.Next(t, r.commands)
				must.Do(msgs.Decode(s.Data, &c))
				if r.car.Command(&c); isStop(c) {
					delays.add(s.Arrived - time.Duration(sentAt.Load()))
				}
			}
			if age := r.now - c.Header.Stamp.Duration(); age > 3*pilot.Period {
				t.Errorf("the stop is %v old", age)
			}
			ddstest.Eventually(t, "the node to exit", func() bool {
				r.advance()
				if slices.ContainsFunc(r.pending(), func(c msgs.ChassisCommand) bool { return c.Throttle > 0 || c.FrontBrake <= 0 }) {
					t.Fatal("a command after the stop does not brake")
				}
				return r.Exited()
			})
			if r.Wait() != 0 || !r.printed("pose to command p50")() {
				t.Errorf("exit code %d, want 0 and the statistics", r.Wait())
			}
		})
	}
	t.Logf("from each of %d signals to its stop: %s", delays.count, &delays)
}

func TestExitBrakesTheCarToRest(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	r.drive(100)
	before := r.car.State().Speed()
	r.Signal(syscall.SIGTERM)
	if c := r.next(); !isStop(c) || before < 2 {
		t.Fatalf("at %.1f m/s the first command after the signal is %+v", before, c)
	}
	// The clock all but stands for 2.5 s, so the stop takes as long as one from racing speed.
	for range 10 {
		time.Sleep(250 * time.Millisecond)
		r.advance()
		r.next()
	}
	for r.car.State().Speed() > 0.5 {
		r.advance()
		r.next()
	}
}

func TestPanicsAndHangsEndInAStop(t *testing.T) {
	t.Parallel()
	for _, order := range []string{"panic", "panic elsewhere", "hang"} {
		t.Run(order, func(t *testing.T) {
			r := newRig(t, "")
			last := r.drive(30)
			r.send(r.runstop, &msgs.Runstop{Sender: order})
			r.advance()
			if order == "hang" {
				r.Expect("hanging")
				r.Signal(syscall.SIGINT)
			} else if r.Expect("on purpose"); r.Wait() != 2 {
				t.Errorf("exit code %d", r.Wait())
			}
			if c := r.next(); !isStop(c) || c.Steering != last.Steering || c.Header.Stamp.Duration() < last.Header.Stamp.Duration() {
				t.Errorf("after %+v came %+v", last, c)
			}
		})
	}
}

func TestNodeThatIsNotDrivingExitsInSilence(t *testing.T) {
	t.Parallel()
	r := newRig(t, "")
	r.Signal(syscall.SIGINT)
	if code, commands := r.Wait(), r.pending(); code != 0 || commands != nil {
		t.Errorf("exit code %d, commands %v", code, commands)
	}
}
