package pilot_test

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/lab/stress"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
)

// These drive cars that the controller knows only by their size.

func unknownCar(t *testing.T, profile, costmap string) scenario {
	t.Helper()
	if testing.Short() {
		t.Skip("drives whole laps")
	}
	s := newScenario(profile, "builtin", costmap, "")
	s.CarTyres = "pacejka"
	return s
}

// The truth is the simulator's parameters, whose equations are of another form.
func TestTheCarIsIdentifiedWhileDriving(t *testing.T) {
	for _, grip := range []float64{0.5, 1} {
		s := unknownCar(t, "race", "builtin")
		s.CarGrip, s.CarSteeringGain, s.CarSteeringOffset, s.CarDelay, s.CarServoLag = grip, 1.15, 0.1, 0.06, 0.12
		got := s.rig(t).run(70*time.Second, staysOnTrack(t, s)).Status
		for name, c := range map[string][3]float64{
			"friction":        {min(got.FrontFriction, got.RearFriction) / (grip * s.CarFrontD), 1, 0.2},
			"front stiffness": {got.FrontStiffness / (grip * s.CarFrontB * s.CarFrontC * s.CarFrontD), 1, 0.3},
			"steering gain":   {got.SteeringGain / s.MaxSteering, 1.15, 0.1},
			"steering offset": {got.SteeringOffset / got.SteeringGain, -0.1, 0.02},
			"lag and delay":   {got.SteeringLag + got.Delay.Seconds(), 0.18, 0.03},
		} {
			if math.Abs(c[0]-c[1]) > c[2] {
				t.Errorf("grip %g: %s is %.3f, want %g", grip, name, c[0], c[1])
			}
		}
	}
}

func TestTheEnvelopeIsEarnedAndShrinksOnASlide(t *testing.T) {
	s := unknownCar(t, "race", "builtin:oval")
	s.CarGripChangeTime, s.CarGripAfter = 40, 0.8
	r, most := s.rig(t), 0.0
	before := r.run(40*time.Second, func(k sim.Tick) {
		if most = max(most, math.Abs(k.Car.VX*k.Car.YawRate)); k.Status.Envelope > max(2.5, 1.3*most) {
			t.Fatalf("an envelope of %.1f m/s² after feeling %.1f", k.Status.Envelope, most)
		}
	}).Status.Envelope
	after := r.run(3*time.Second, staysOnTrack(t, s)).Status.Envelope
	if before < 7 || after > 0.9*before || after < 0.6*before {
		t.Errorf("the envelope went from %.1f to %.1f m/s²", before, after)
	}
	r.run(10*time.Second, staysOnTrack(t, s))
}

func TestRaceNearsTheLimitOfDrawnCars(t *testing.T) {
	s := unknownCar(t, "race", "builtin")
	for n := 5001; n < 5004; n++ {
		d := must.Get(stress.Run(t.Context(), s.Values, s.world, "", n, 5))
		if d.OffTrack > 0 || d.Stops > 0 || d.Stuck || d.FifthLapRatio > 1.2 {
			t.Errorf("%+v", d)
		}
	}
}

func TestDefaultHoldsEachTargetCalmly(t *testing.T) {
	for _, tyres := range []string{"dirt", "pacejka"} {
		for _, target := range []float64{1, 2, 5} {
			s := unknownCar(t, "default", "builtin:oval")
			s.CarTyres, s.TargetSpeed = tyres, target
			top := 0.0
			got := must.Get(s.rig(t).loop.Run(t.Context(), 1, func(k sim.Tick) { top = max(top, k.Car.Speed()) }))
			if got.MeanSpeed < 0.85*target || top > target+0.25 || max(got.SteeringStepRMS, got.ThrottleStepRMS) > 0.015 || got.Contacts > 0 {
				t.Errorf("%s at %g m/s, and %.2f at most: %+v", tyres, target, top, got)
			}
		}
	}
}

func TestTheHardLimitsHold(t *testing.T) {
	s := unknownCar(t, "race", "builtin")
	s.MaxSpeed, s.MaxAcceleration = 6, 4
	var last sim.Tick
	var top, hardest float64
	s.rig(t).run(50*time.Second, func(k sim.Tick) {
		top, hardest = max(top, k.Car.Speed()), max(hardest, math.Hypot(k.Car.VX*k.Car.YawRate, 50*(k.Car.VX-last.Car.VX)))
		last = k
	})
	if top > 6.02 || top < 5.8 || hardest > 4.2 || hardest < 3 {
		t.Errorf("%.2f m/s and %.2f m/s² at most", top, hardest)
	}
}

func TestConesSlowTheCarButDoNotStallIt(t *testing.T) {
	s := unknownCar(t, "default", shareddata.Path(t, "cases/stalls-on-indoor-track/cones/map.yaml"))
	s.CarTyres = "dirt"
	got := must.Get(s.rig(t).loop.Run(t.Context(), 2, func(k sim.Tick) {
		if k.Status.Warnings&status.Stalled != 0 {
			t.Fatalf("%+v", k)
		}
	}))
	if got.Contacts > 0 {
		t.Errorf("%+v", got)
	}
}

func TestNothingIsLearnedFromACarThatIsNotOurs(t *testing.T) {
	r := unknownCar(t, "default", "builtin:oval").rig(t)
	r.run(8 * time.Second)
	r.loop.Car.PressRunstop(true)
	before := r.run(100 * time.Millisecond).Status.Physical
	if after := r.run(3 * time.Second).Status.Physical; after != before {
		t.Errorf("went from %+v to %+v", before, after)
	}
}
