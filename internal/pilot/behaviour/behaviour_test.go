package behaviour

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/health"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/obstacles"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/track"
)

// bench is a selector whose earlier stages are set by hand.
type bench struct {
	*Selector
	Situation
}

func newBench(t *testing.T, change func(*params.Values)) *bench {
	t.Helper()
	v := params.Defaults()
	v.Dynamics, v.Samples, v.Horizon, v.Threads = "physics", 16, 10, 1
	change(&v)
	c, car := must.Get(course.New(must.Get(track.Open("builtin:oval", v.Track)), nil, &v)), chassis.New(&v)
	p := must.Get(planner.New(planner.SettingsOf(&v), estimator.Networks{}, c))
	t.Cleanup(p.Close)
	in := inputs.New(&v, car, new(feedback.Last))
	est := estimator.New(&v, estimator.NewModel(&v, car.Traits(), estimator.Networks{}, &in.Commands.Commands), c.Map)
	est.State.X, est.State.Y, est.State.Yaw = c.Circuit.Start()
	est.Measured, est.Located, in.Commands.Commander = est.State.Fix(), true, inputs.Pilot
	return &bench{New(&v, car.Traits(), c, p, false), Situation{in, calibration.New(&v, car.Traits()), est, obstacles.New(&v, c), health.New(&v, car.Traits(), c.Map)}}
}

func (b *bench) step() vehicle.Command {
	b.In.Now += status.Period
	b.Est.State.At = b.In.Now
	b.Update(b.Situation)
	return b.Command
}

func asShipped(*params.Values) {}

func TestEachReactionHasItsMode(t *testing.T) {
	for fault, want := range map[status.Fault]struct {
		mode      status.Mode
		rearBrake bool
	}{status.Runstop: {status.Stopping, true}, status.RollOver: {status.Stopping, false}, status.ChassisManual: {status.Stopped, false}} {
		b := newBench(t, func(v *params.Values) { v.OpenLoop = true })
		b.Est.State.VX, b.Est.Measured.VX = 5, 5
		b.step()
		b.Health.Faults = fault.Set()
		if u := b.step(); b.Mode != want.mode || u.Throttle < 0 != want.rearBrake || u.Throttle > 0 || u.FrontBrake > 0 != b.Mode.Commanding() {
			t.Errorf("%v: %v with %+v", fault, b.Mode, u)
		}
	}
}

func TestAnUnconfirmedCarTestsItselfButOnlyAtACrawl(t *testing.T) {
	for speed, want := range map[float64]status.Activity{0: status.SelfTesting, 3: status.Braking} {
		b := newBench(t, asShipped)
		if b.Est.State.VX = speed; b.step().Throttle > 0.35 || b.Activity != want || b.Mode != status.Driving {
			t.Errorf("at %g m/s: %v with %+v", speed, b.Activity, b.Command)
		}
	}
}

func TestNoRecoveryBeginsAboveACrawl(t *testing.T) {
	for speed, want := range map[float64]status.Activity{0.2: status.Recovering, 1: status.Braking, 2.7: status.Braking} {
		b := newBench(t, func(v *params.Values) { v.Chassis = "ackermann" })
		valid, a := status.Result{Verdict: status.Valid, Value: 1}, &b.Cal.Actuators
		a.Motor, a.Heading, a.SpeedGain, a.Braking, a.Steering.Trim.Verdict = valid, valid, valid, valid, status.Valid
		b.step()
		b.Est.State.VX, b.Est.State.Yaw = speed, b.Est.State.Yaw+math.Pi
		if u := b.step(); b.Activity != want || want == status.Braking && u.Speed != 0 {
			t.Errorf("facing backward at %g m/s: %v with %+v", speed, b.Activity, u)
		}
	}
}

func TestTheMonitorMeasuresAlongThePath(t *testing.T) {
	b := newBench(t, asShipped)
	b.step()
	tick, m := &b.tick, monitor{}
	tick.state = vehicle.Fix{}
	for angle := 0.0; angle <= math.Pi/2; angle += 0.05 { // a quarter circle to the left, of radius 4 m
		m.path = append(m.path, vehicle.State{X: 4 * math.Sin(angle), Y: 4 - 4*math.Cos(angle), Yaw: angle})
	}
	onIt, straightOn := r2.Vec{X: 4 * math.Sin(1), Y: 4 - 4*math.Cos(1)}, r2.Vec{X: 4}
	if free := m.freeWay(tick, []r2.Vec{onIt}, 10); math.Abs(free-(4-tick.v.Length/2)) > 0.1 {
		t.Errorf("%.2f m are free before a point 4 m along", free)
	}
	if free := m.freeWay(tick, []r2.Vec{straightOn}, 10); !math.IsInf(free, 1) {
		t.Errorf("%.2f m are free, with nothing on the path", free)
	}
}
