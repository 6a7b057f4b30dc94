package pilot_test

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

// numbers returns those of a message that a pilot reads.
func numbers(message msgs.Message) []*float64 {
	switch m := message.(type) {
	case *msgs.Odometry:
		p, v := &m.Pose.Pose, &m.Twist.Twist
		return []*float64{&p.Position.X, &p.Position.Z, &p.Orientation.Z, &v.Linear.X, &v.Linear.Y, &v.Angular.Z}
	case *msgs.Imu:
		return []*float64{&m.AngularVelocity.X, &m.AngularVelocity.Z, &m.LinearAcceleration.X, &m.LinearAcceleration.Z}
	case *msgs.TFMessage:
		one := &m.Transforms[0].Transform
		return []*float64{&one.Translation.X, &one.Rotation.Z}
	}
	return nil
}

// A streamFault spoils one kind of message, and returns false to lose it.
type streamFault func(msgs.Message) bool

func drawStreamFault(t *rapid.T) streamFault {
	field := rapid.IntRange(0, 11).Draw(t, "field")
	edited := func(change func(float64) float64) streamFault {
		return func(m msgs.Message) bool {
			x := numbers(m)[field%len(numbers(m))]
			*x = change(*x)
			return true
		}
	}
	switch rapid.IntRange(0, 5).Draw(t, "fault") {
	case 0:
		return func(msgs.Message) bool { return false }
	case 1:
		wild := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, math.NaN(), math.Inf(1), -1e300, 9e5})).Draw(t, "value")
		return edited(func(float64) float64 { return wild })
	case 2:
		by := rapid.Float64Range(-3, 3).Draw(t, "offset")
		return edited(func(x float64) float64 { return x + by })
	}
	return func(msgs.Message) bool { return true }
}

func TestRandomFaultSchedulesInATenth(t *testing.T) {
	cars := []string{stock, gym, "car.localiser=tf", "car.filter_rate=7 car.imu=none car.odom=none"}
	rapid.Check(t, func(draw *rapid.T) {
		r := newTenth(t, rapid.SampledFrom(cars).Draw(draw, "car")+" horizon=20 samples=16")
		start, faults, refused := r.loop.Car.State(), map[event.Kind]streamFault{}, false
		r.spoil = func(e event.Event) bool { return faults[e.Kind] == nil || faults[e.Kind](e.Message) }
		runstop := func(refuses bool) {
			refused = refuses
			event.Send(r, event.Runstop, r.loop.Now, &msgs.Runstop{Sender: "box", MotionEnabled: !refuses})
		}
		was := r.run(time.Duration(rapid.IntRange(1, 5).Draw(draw, "seconds")) * time.Second)
		check := func(k sim.Tick) {
			s, u := &k.Status, k.Command
			for what, holds := range map[string]bool{
				"driving while a runstop is held": s.Mode != status.Driving || !refused,
				"driving with no good pose":       s.Mode != status.Driving || s.Pose.Age < 500*time.Millisecond,
				"a speed while not driving":       s.Mode == status.Driving || u.Speed == 0,
				"silent without having braked":    s.Mode.Commanding() || was.Status.Mode != status.Driving,
				"the fault does not fit the mode": (s.Mode == status.Driving) == (s.Fault == status.NoFault),
				"a command is out of range":       float32(math.Abs(u.Steering)) <= 1 && u.Speed >= -0.45 && u.Speed <= r.values.MaxSpeed,
				"the estimate is not finite":      !math.IsNaN(s.State.X + s.State.VX + s.State.YawRate + s.Envelope),
			} {
				if !holds {
					draw.Fatalf("%s\nbefore: %+v\nnow:    %+v", what, was, k)
				}
			}
			if was = k; refused {
				runstop(true) // a go-ahead overrules a sender that has fallen silent
			}
		}
		for range 8 {
			switch rarely := rapid.IntRange(0, 2).Draw(draw, "on") == 2; rapid.IntRange(0, 7).Draw(draw, "event") {
			case 5:
				runstop(rarely)
			case 6:
				r.loop.Car.DeadMan(rarely)
			case 7:
				event.Tell(r, event.Resume, r.loop.Now, 0)
			default:
				faults[rapid.SampledFrom([]event.Kind{event.Pose, event.Transforms, event.Wheels, event.Imu}).Draw(draw, "stream")] = drawStreamFault(draw)
			}
			r.run(time.Duration(rapid.IntRange(20, 1500).Draw(draw, "ms"))*time.Millisecond, check)
		}

		// No fault leaves a pilot that cannot drive once a person has put everything right.
		clear(faults)
		runstop(true)
		r.run(2*time.Second, check)
		r.loop.Car.DeadMan(false)
		if math.Hypot(r.last.Car.X-start.X, r.last.Car.Y-start.Y) < 0.5 {
			start = must.Get(sim.Start("", r.world.Track))
			start.X, start.Y = start.X+math.Cos(start.Yaw), start.Y+math.Sin(start.Yaw)
		}
		r.loop.Car.Place(start)
		r.run(time.Second, check)
		runstop(false)
		for end := r.loop.Now + 15*time.Second; r.last.Car.VX < 1.5; check(r.step()) {
			if event.Tell(r, event.Resume, r.loop.Now, 0); r.loop.Now > end {
				draw.Fatalf("it does not drive again: %+v", r.last)
			}
		}
	})
}
