package limits

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
)

type bench struct {
	*Limits
	behaviour.Situation
	selector behaviour.Selector
}

// newBench is a confirmed car that drives at 1 m/s, and goes gain times as fast as it is told.
func newBench(kind string, gain float64) *bench {
	v := params.Defaults()
	v.Chassis, v.TargetSpeed, v.MaxSpeed = kind, 10, 4
	car := &estimator.Car{Physical: &singletrack.Car{Drive: singletrack.Drive{Slope: 1 / gain}}}
	b := &bench{Limits: New(&v, chassis.New(&v)), selector: behaviour.Selector{Mode: status.Driving}}
	b.In, b.Cal, b.Est = new(inputs.Inputs), new(calibration.Calibration), &estimator.Estimator{Car: car}
	valid := status.Result{Verdict: status.Valid, Value: gain}
	b.Cal.Actuators, b.Est.State.VX = calibration.Actuators{Motor: valid, Heading: valid, SpeedGain: valid}, 1
	return b
}

func (b *bench) limit(u vehicle.Command) vehicle.Command {
	b.selector.Command = u
	b.Update(time.Second, b.Situation, &b.selector)
	return b.Command
}

func TestMaxSpeedHoldsForTheTrueSpeed(t *testing.T) {
	for gain, want := range map[float64]float64{1: 4, 2: 2, 0.5: 4} {
		if got := newBench("ackermann", gain).limit(vehicle.Command{Speed: 9}).Speed; got != want {
			t.Errorf("with a gain of %g the command is %g, want %g", gain, got, want)
		}
	}
	b := newBench("autorally", 1)
	if b.Est.State.VX = 4.1; b.limit(vehicle.Command{Throttle: 0.3}).Throttle != 0 {
		t.Errorf("%+v above max_speed", b.Command)
	}
}

func TestEveryCommandIsFinite(t *testing.T) {
	for _, kind := range []string{"ackermann", "autorally"} {
		nan := math.NaN()
		if got := newBench(kind, 1).limit(vehicle.Command{Steering: nan, Throttle: nan, FrontBrake: nan, Speed: nan}); got != (vehicle.Command{}) {
			t.Errorf("%s: %+v", kind, got)
		}
	}
}

func TestListeningPublishesNothing(t *testing.T) {
	b := newBench("ackermann", 1)
	if b.v.ListenOnly = true; b.limit(vehicle.Command{Speed: 2}).Speed != 2 || b.Publish || b.Message != nil {
		t.Errorf("%+v", b.Limits)
	}
}

func TestACarWhosePoseMayBeStuckIsAskedToGoOnlySoFar(t *testing.T) {
	b, asked := newBench("ackermann", 1), 0.0
	b.In.Now, b.In.Commands.Guessed, b.Cal.Mask.On, b.Est.State.VX = time.Minute, true, true, 0
	for ticks := 0; b.Faults == 0 && ticks < 10000; ticks++ {
		asked += b.limit(vehicle.Command{Speed: 3}).Speed * status.Period.Seconds()
	}
	if b.Faults != status.Held.Set() || math.Abs(asked-b.v.MaxBlindDistance) > 0.02 {
		t.Errorf("[%v] after %.2f m", b.Faults, asked)
	}
}
