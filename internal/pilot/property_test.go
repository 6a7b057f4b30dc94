package pilot_test

import (
	"flag"
	"math"
	"os"
	"runtime"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

var soak = flag.Duration("soak", time.Minute, "simulated time of TestMemoryStaysFlat")

func TestMain(m *testing.M) {
	// The same fault sequences in every run, unless the command line asks for others.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// ticksPerCheck times -rapid.checks is the length of the run.
const ticksPerCheck = 500

// referee knows what was done to the inputs, and holds each tick against that.
type referee struct {
	t           *rapid.T
	maxThrottle float64
	previous    sim.Tick

	plausibleAt   time.Duration // when a pose that might be accepted was last sent
	truthful      bool          // whether every input so far could be told from a lie
	refusedUntil  time.Duration
	faultyAt      time.Duration
	stoppingSince time.Duration
}

func (r *referee) check(k sim.Tick) {
	require := func(holds bool, what string) {
		if !holds {
			r.t.Fatalf("%s\nbefore: %+v\nnow:    %+v", what, r.previous, k)
		}
	}
	u, mode, was := k.Command, k.Status.Mode, r.previous.Status.Mode
	if k.Now-r.plausibleAt > 100*time.Millisecond || k.Now < r.refusedUntil {
		r.faultyAt = k.Now
		require(mode != pilot.Driving, "driving during a fault")
	}
	require(k.Publish == (mode == pilot.Driving || mode == pilot.Stopping), "publishing does not follow the mode")
	require(mode != pilot.Waiting || was == pilot.Waiting, "back to waiting")
	require(mode != pilot.Stopped || was == pilot.Stopping || was == pilot.Stopped, "silent without having braked")
	require((mode == pilot.Driving) == (k.Status.Fault == pilot.NoFault), "the fault does not fit the mode")
	if mode == pilot.Driving && was > pilot.Driving {
		require(k.Now-r.faultyAt >= 500*time.Millisecond, "resumed early")
	}
	if k.Publish {
		require(math.Abs(u.Steering) <= 1 && u.Throttle >= -1 && u.Throttle <= r.maxThrottle, "a command is out of range")
		require(u.Header.Stamp.Duration() == k.Now, "a command has the wrong stamp")
	}
	if mode == pilot.Stopping {
		require(u.Throttle <= 0 && u.FrontBrake > 0 && u.FrontBrake <= 1, "not braking")
		require(u.Throttle == 0 || k.Car.VX > 0 || !r.truthful, "reversing")
		require(k.Now-r.stoppingSince < 8*time.Second || !r.truthful, "never done stopping")
	} else {
		r.stoppingSince = k.Now
	}
	r.previous = k
}

func TestRandomFaultSequences(t *testing.T) {
	wild := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), -1e300}))
	rapid.Check(t, func(t *rapid.T) {
		s := onOval()
		s.Samples, s.Horizon, s.TimeStep = 32, 10, 0.06
		s.Seed, s.start.VX = rapid.IntRange(0, 1<<20).Draw(t, "seed"), rapid.Float64Range(0, 8).Draw(t, "speed")
		s.CarDelay = rapid.SampledFrom([]float64{0, 0.04}).Draw(t, "delay")
		s.ActuatorDelay = s.CarDelay
		if rapid.Bool().Draw(t, "adaptive") {
			s.AdaptModel, s.AdaptDelay, s.MarginError = true, true, 1
		}
		r := s.rig(t)
		judge := referee{t: t, maxThrottle: s.MaxThrottle, truthful: true}

		for ticks := ticksPerCheck; ticks > 0; {
			r.spoilPose, r.spoilImu = nil, nil
			plausible, took := true, time.Millisecond
			switch rapid.IntRange(0, 9).Draw(t, "event") {
			case 0, 1, 2:
				fault := rapid.SampledFrom(poseFaults).Draw(t, "pose fault")
				r.spoilPose = fault.spoil
				// These can pass for the truth: the car may be at rest, or have been
				// carried, and the first pose names the frame.
				plausible = fault.want == pilot.PoseFrozen || fault.want == pilot.PoseJump || fault.want == pilot.PoseOtherFrame
				judge.truthful = judge.truthful && !plausible
			case 3:
				x := wild.Draw(t, "pose value")
				field := rapid.IntRange(0, 5).Draw(t, "field")
				r.spoilPose = change(func(m *msgs.Odometry) {
					pose, twist := &m.Pose.Pose, &m.Twist.Twist
					*[]*float64{&pose.Position.X, &pose.Orientation.X, &pose.Orientation.W, &twist.Linear.X, &twist.Linear.Y, &twist.Angular.Z}[field] = x
				})
				judge.truthful = false
			case 4:
				x := wild.Draw(t, "IMU value")
				r.spoilImu = func(m *msgs.Imu) bool { m.AngularVelocity.Z, m.LinearAcceleration.X = x, x; return true }
				judge.truthful = false
			case 5:
				r.spoilImu, r.spoilPose, plausible = loseImu, lose, false
			case 6:
				enabled := rapid.Bool().Draw(t, "motion enabled")
				r.runstop("box", enabled)
				judge.refusedUntil = r.loop.Now + 2*time.Second
				if enabled {
					judge.refusedUntil = 0
				}
			case 7:
				took = time.Duration(rapid.IntRange(15, 300).Draw(t, "tick ms")) * time.Millisecond
			}
			span := min(rapid.IntRange(1, 120).Draw(t, "ticks"), ticks)
			ticks -= span
			for range span {
				if plausible {
					judge.plausibleAt = r.loop.Now
				}
				judge.check(r.step())
				event.Tell(r, event.Took, 0, took)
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
		if k := r.run(18 * time.Second); k.Status.Mode != pilot.Driving {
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
