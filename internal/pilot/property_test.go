package pilot_test

import (
	"flag"
	"maps"
	"math"
	"runtime"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

var soak = flag.Duration("soak", time.Minute, "simulated time of TestMemoryStaysFlat")

// ticksPerCheck times -rapid.checks is the length of the run.
const ticksPerCheck = 500

// referee knows what was done to the inputs, and holds each tick against the
// invariants that docs/safety.md lists.
type referee struct {
	t           *rapid.T
	maxThrottle float64
	previous    sim.Tick

	plausibleAt     time.Duration            // when a pose that might be accepted was last sent
	truthful        bool                     // whether every input so far could be told from a lie
	refusedAt       map[string]time.Duration // by each runstop that holds
	pressed, manual bool                     // at the chassis
	faultyAt        time.Duration
	handledAt       time.Duration // when the car was last reported upset or off the track
	stoppingSince   time.Duration
}

func (r *referee) check(k sim.Tick) {
	require := func(holds bool, what string) {
		if !holds {
			r.t.Fatalf("%s\nbefore: %+v\nnow:    %+v", what, r.previous, k)
		}
	}
	u, mode, was := k.Command, k.Status.Mode, r.previous.Status.Mode
	if k.Now-r.plausibleAt > 100*time.Millisecond || r.pressed || r.manual {
		r.faultyAt = k.Now
		require(mode != status.Driving, "driving during a fault")
	}
	require(mode != status.Driving || len(r.refusedAt) == 0, "driving while a runstop is held")
	require(k.Publish == mode.Commanding(), "publishing does not follow the mode")
	require(mode != status.Waiting || was == status.Waiting, "back to waiting")
	if !mode.Commanding() && was.Commanding() && !r.manual {
		require(was == status.Stopping, "silent without having braked")
		require(k.Car.Speed() < 0.5 || !r.truthful, "silent while the car moves")
	}
	require((mode == status.Driving) == (k.Status.Fault == status.NoFault), "the fault does not fit the mode")
	if mode == status.Driving && was > status.Driving {
		require(k.Now-r.faultyAt >= 500*time.Millisecond, "resumed early")
		require(r.handledAt == 0 || k.Now-r.handledAt >= 2900*time.Millisecond || k.Status.Measured.VX > 0.5, "resumed in the hand")
	}
	if f := k.Status.Fault; !k.Status.Healthy && was != status.Driving && (f == status.RollOver || f == status.OffMap) {
		r.handledAt = k.Now
	} else if !mode.Commanding() && k.Status.Measured.VX > 2.5 {
		r.handledAt = 0
	}
	if k.Publish {
		require(math.Abs(u.Steering) <= 1 && u.Throttle >= -1 && u.Throttle <= r.maxThrottle, "a command is out of range")
		require(stamp(k) == k.Now, "a command has the wrong stamp")
	}
	if mode == status.Stopping {
		require(u.Throttle <= 0 && u.FrontBrake > 0 && u.FrontBrake <= 1, "not braking")
		require(u.Throttle == 0 || k.Car.VX > 0 || !r.truthful, "reversing")
		require(k.Now-r.stoppingSince < 8*time.Second || !r.truthful, "never done stopping")
	} else {
		r.stoppingSince = k.Now
	}
	r.previous = k
}

// mischief changes one thing, and leaves the others as they are, so that faults overlap.
type mischief struct {
	*rig
	judge     referee
	plausible bool // whether the poses might be accepted
	took      time.Duration
}

func (m *mischief) spoilPoses(t *rapid.T, wild *rapid.Generator[float64]) {
	m.spoilPose, m.plausible = nil, true
	switch rapid.IntRange(0, 8).Draw(t, "pose") {
	case 0, 1, 2:
		fault := rapid.SampledFrom(poseFaults).Draw(t, "pose fault")
		m.spoilPose = fault.spoil
		// These can pass for the truth: the car may be at rest, or have been
		// carried, and the first pose names the frame.
		m.plausible = fault.want == status.PoseFrozen || fault.want == status.PoseJump || fault.want == status.PoseOtherFrame
		m.judge.truthful = m.judge.truthful && !m.plausible
	case 3:
		x := wild.Draw(t, "pose value")
		field := rapid.IntRange(0, 5).Draw(t, "field")
		m.spoilPose = change(func(m *msgs.Odometry) {
			pose, twist := &m.Pose.Pose, &m.Twist.Twist
			*[]*float64{&pose.Position.X, &pose.Orientation.X, &pose.Orientation.W, &twist.Linear.X, &twist.Linear.Y, &twist.Angular.Z}[field] = x
		})
		m.judge.truthful = false
	case 4:
		m.spoilPose, m.judge.truthful = stuck(0.001, stuckTwist), false
	}
}

func (m *mischief) strike(t *rapid.T) {
	wild := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), -1e300}))
	rarely := func(what string) bool { return rapid.IntRange(0, 3).Draw(t, what) == 3 }
	j := &m.judge
	switch rapid.IntRange(0, 12).Draw(t, "event") {
	case 0, 1, 2, 3:
		m.spoilPoses(t, wild)
	case 4:
		if m.spoilImu = nil; rarely("wild IMU") {
			x := wild.Draw(t, "IMU value")
			m.spoilImu, j.truthful = func(m *msgs.Imu) bool { m.AngularVelocity.Z, m.LinearAcceleration.X = x, x; return true }, false
		} else if rarely("no IMU") {
			m.spoilImu = loseImu
		}
	case 5, 6:
		sender, refuses := rapid.SampledFrom([]string{"box", "pad"}).Draw(t, "sender"), rarely("refusal")
		if m.runstop(sender, !refuses); refuses {
			j.refusedAt[sender] = m.loop.Now
		} else {
			delete(j.refusedAt, sender)
		}
	case 7:
		if m.took = time.Millisecond; rarely("slow ticks") {
			m.took = time.Duration(rapid.IntRange(15, 300).Draw(t, "tick ms")) * time.Millisecond
		}
	case 8:
		j.pressed = rarely("hardware runstop")
		m.loop.Car.PressRunstop(j.pressed)
	case 9:
		j.manual = rarely("manual")
		m.loop.Car.Manual(j.manual)
		j.truthful = j.truthful && !j.manual // the car may be rolling when the pilot gets it back
	case 10:
		m.resume()
		maps.DeleteFunc(j.refusedAt, func(_ string, at time.Duration) bool { return m.loop.Now-at >= 2*time.Second })
	case 11:
		m.stepClock(time.Duration(rapid.IntRange(-5000, 5000).Draw(t, "clock step ms"))*time.Millisecond, true)
	case 12:
		event.Tell(m, event.Unheard, m.loop.Now, rapid.IntRange(0, 2).Draw(t, "unheard"))
	}
}

func TestRandomFaultSchedules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := onOval()
		s.Samples, s.Horizon, s.TimeStep = 32, 10, 0.06
		s.Seed, s.start.VX = rapid.IntRange(0, 1<<20).Draw(t, "seed"), rapid.Float64Range(0, 8).Draw(t, "speed")
		s.CarDelay = rapid.SampledFrom([]float64{0, 0.04}).Draw(t, "delay")
		s.ActuatorDelay = s.CarDelay
		if rapid.Bool().Draw(t, "adaptive") {
			s.AdaptModel, s.AdaptDelay, s.MarginError = true, true, 1
		}
		if rapid.Bool().Draw(t, "physics") {
			s.Dynamics = "physics"
		}
		m := mischief{rig: s.rig(t), plausible: true, took: time.Millisecond}
		m.judge = referee{t: t, maxThrottle: s.MaxThrottle, truthful: true, refusedAt: map[string]time.Duration{}}
		m.judge.previous = m.step()
		m.judge.plausibleAt = m.last.Now

		for ticks := ticksPerCheck; ticks > 0; {
			m.strike(t)
			span := min(rapid.IntRange(1, 60).Draw(t, "ticks"), ticks)
			ticks -= span
			for range span {
				if m.plausible {
					m.judge.plausibleAt = m.loop.Now
				}
				m.judge.check(m.step())
				event.Tell(m, event.Took, m.loop.Now, m.took)
			}
		}
	})
}

func TestMemoryStaysFlat(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	s := onOval()
	s.Samples = 64
	if testing.Short() {
		t.Skip("drives for a simulated minute")
	}
	r := s.rig(t)
	r.run(time.Second)
	before := heap()
	for end := r.loop.Now + *soak; r.loop.Now < end; {
		r.spoilPose = lose
		r.run(2 * time.Second)
		r.spoilPose = nil
		if k := r.run(18 * time.Second); k.Status.Mode != status.Driving {
			t.Fatalf("%+v", k)
		}
	}
	after := heap()
	t.Logf("heap %d B before and %d B after %v", before, after, *soak)
	if after-before > 32<<10 {
		t.Error("the heap grew")
	}
	runtime.KeepAlive(r)
}
