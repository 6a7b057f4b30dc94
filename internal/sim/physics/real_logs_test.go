package physics_test

import (
	"testing"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/sim/physics"
)

func TestBuiltInCarPredictsTheRealLogs(t *testing.T) {
	const logsTrim = -0.058 // their steering reads 0.05 with the stick released
	check := func(name string, trim float64, stretches []drivelog.Stretch) {
		e := score(physics.AutoRally(), trim, stretches)
		t.Logf("%s: %.2f", name, e)
		if !(e.VX <= 0.9 && e.VY <= 0.8 && e.YawRate <= 0.65) {
			t.Errorf("%s: error after 1 s = %+.2v, want at most 0.9, 0.8 and 0.65", name, e)
		}
	}
	var all []drivelog.Stretch
	for _, run := range []string{"run5", "run6", "run8"} {
		log, err := drivelog.Read(t.Context(), shareddata.Path(t, "driving/"+run+"_50hz.csv"), drivelog.Options{})
		if err != nil {
			t.Fatal(err)
		}
		check(run, logsTrim, log.Stretches)
		all = append(all, log.Stretches...)
	}
	check("all, without the trim", 0, all)
}

const (
	stepsPerSample = 4 // physics steps in drivelog.Period
	delaySteps     = 2 // the default of car.delay
	leadIn         = 10
)

// advance moves s through the period that starts at stretch[i].
func advance(p *physics.Params, s *physics.State, stretch drivelog.Stretch, i int) {
	for step := range stepsPerSample {
		if step < delaySteps {
			p.Advance(s, stretch[max(i-1, 0)].Command)
		} else {
			p.Advance(s, stretch[i].Command)
		}
	}
}

// startAt returns the car at stretch[from]. A log shows neither wheelspin nor
// the servo's angle, so these settle while the body is held to the samples just before.
func startAt(p *physics.Params, stretch drivelog.Stretch, from int) physics.State {
	first := max(from-leadIn, 0)
	s := physics.Rolling(stretch[first].State)
	for i := first; i < from; i++ {
		advance(p, &s, stretch, i)
		s.State = stretch[i+1].State
	}
	return s
}

// score returns the error of p's predictions after 1 s, on logs whose steering has the given trim.
func score(p physics.Params, trim float64, stretches []drivelog.Stretch) drivelog.Error {
	p.Servo.Trim = trim
	return drivelog.Score(stretches, drivelog.Second, func(stretch drivelog.Stretch, from, to int) vehicle.State {
		s := startAt(&p, stretch, from)
		for i := from; i < to; i++ {
			advance(&p, &s, stretch, i)
		}
		return s.State
	})
}
