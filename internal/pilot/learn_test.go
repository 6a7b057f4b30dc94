package pilot_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/lab/stress"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
	"dmdmpc/pkg/nnmodel"
)

func TestRaceOutdrivesThePaper(t *testing.T) {
	race, paper := onCCRF(t, "network_race"), onCCRF(t, "paper_real")
	race.Samples, paper.Samples = 256, 256
	race.EdgeValue = 0.8 // like the paper's profile, which keeps only the car's centre on the track
	raceLap, raced := race.rig(t).cleanLaps(t, 1)
	papered := must.Get(paper.rig(t).loop.Run(t.Context(), 2, func(sim.Tick) {}))
	if raceLap > 0.95*slices.Min(papered.Laps) || raced.SteeringStepRMS > papered.SteeringStepRMS {
		t.Errorf("race %+v; paper_real %+v", raced, papered)
	}

	race.plant = "model"
	for samples, limit := range map[int]float64{256: 24, 64: 26.5} {
		race.Samples = samples
		if lap, _ := race.rig(t).cleanLaps(t, 1); lap > limit {
			t.Errorf("%.2f s with %d samples and an exact model; want %g s", lap, samples, limit)
		}
	}
}

func TestDefaultKeepsDrawnCarsOnTheTrack(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	s := newScenario("network", "builtin", "builtin:oval", "")
	for n := range 3 {
		if d := must.Get(stress.Run(t.Context(), s.Values, s.world, "", n, 1)); d.OffTrack > 0 || d.Stops > 0 || len(d.Laps) != 1 {
			t.Errorf("%+v", d)
		}
	}
}

func learned(s status.Status) [3]float64 { return [3]float64{s.Grip, s.ModelError, s.Delay.Seconds()} }

func TestLearningIsFrozenUnlessThePilotDrives(t *testing.T) {
	s := newScenario("network", "builtin", "builtin:oval", "")
	s.CarGrip = 0.8
	r := s.rig(t)
	frozen := func(why string, meanwhile func(sim.Tick)) {
		before := learned(r.run(3 * time.Second).Status)
		if learned(r.run(time.Second).Status) == before {
			t.Fatalf("before %s: nothing is being learned", why)
		}
		meanwhile(r.last)
		before = learned(r.last.Status)
		if after := learned(r.run(time.Second, meanwhile).Status); after != before {
			t.Errorf("%s: went from %v to %v", why, before, after)
		}
	}
	frozen("manual driving", func(k sim.Tick) {
		event.Send(r.Pilot, event.ChassisState, k.Now, &msgs.ChassisState{Header: msgs.Header{Stamp: msgs.TimeOf(k.Now)}, SteeringCommander: "RC",
			ThrottleRelayEnabled: true, AutonomousEnabled: true, RunstopMotionEnabled: true})
	})
	frozen("a runstop", func(sim.Tick) { r.runstop("box", false) })
}

func TestAnExactModelIsLeftAloneAndEarnsNoMargin(t *testing.T) {
	s := newScenario("network_race", "builtin", "builtin:oval", "")
	s.plant = "model"
	r := s.rig(t)
	if first := r.step().Status.Margin; first != 1 {
		t.Errorf("margin %g before the model has been tried", first)
	}
	if end := r.run(25 * time.Second).Status; math.Abs(end.Grip-1) > 0.01 || end.Delay > time.Millisecond || end.Margin > 0.1 {
		t.Errorf("%+v", end)
	}
}

func TestTheMarginSlowsACarWhoseModelErrs(t *testing.T) {
	speed := func(share float64) float64 {
		s := newScenario("network", "builtin", "builtin:oval", "")
		s.Samples, s.TargetSpeed, s.MarginError, s.MarginSpeed = 128, 4, 0.001, share
		return s.rig(t).run(5 * time.Second).Car.Speed()
	}
	if free, held := speed(0), speed(0.5); free < 3 || held > 0.65*free {
		t.Errorf("%.2f m/s with half the speed held back, and %.2f with none", held, free)
	}
}

func TestDelayCompensationBeatsTheBareModelOnASlipperyTrack(t *testing.T) {
	if testing.Short() {
		t.Skip("drives a lap, and needs its 128 samples")
	}
	const ahead = 5 // ticks
	s := onOval()
	s.CarGrip, s.CarDelay, s.ActuatorDelay = 0.7, 0.1, 0.1
	s.CarNoise = 0 // the bare model below starts from the truth
	var ticks []sim.Tick
	s.rig(t).run(10*time.Second, func(k sim.Tick) { ticks = append(ticks, k) })

	var ours, bare float64
	for i := 50; i < len(ticks)-ahead; i++ {
		predicted := nnmodel.State(ticks[i].Car)
		for _, earlier := range ticks[i-ahead : i] {
			predicted = s.world.Model.Step(predicted, earlier.Command.Steering, earlier.Command.Throttle, pilot.Period.Seconds())
		}
		truth, expected := ticks[i+ahead].Car, ticks[i].Status.State
		ours += math.Hypot(expected.VX-truth.VX, expected.VY-truth.VY)
		bare += math.Hypot(predicted.VX-truth.VX, predicted.VY-truth.VY)
	}
	if ours > 0.8*bare {
		t.Errorf("the velocity is off by %.2f times as much as the bare model's", ours/bare)
	}
}
