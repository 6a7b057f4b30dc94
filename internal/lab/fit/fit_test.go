package fit

import (
	"math"
	"testing"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/sim/physics"
)

func TestBuiltInCarPredictsTheRealLogs(t *testing.T) {
	const logsTrim = -0.058 // their steering reads 0.05 with the stick released
	check := func(name string, trim float64, stretches []drivelog.Stretch) {
		e := Score(physics.AutoRally(), trim, stretches)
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

func TestBuiltInCarIsWithinThePlausibleRanges(t *testing.T) {
	p := physics.AutoRally()
	for _, free := range FreeIn(&p) {
		if *free.Value < free.Low || *free.Value > free.High {
			t.Errorf("%s = %g, outside %g to %g", free.Name, *free.Value, free.Low, free.High)
		}
	}
}

func TestFitFindsAnotherCar(t *testing.T) {
	other := physics.AutoRally()
	other.Servo.Gain, other.Servo.Trim, other.Drivetrain.TopSpeed = 0.33, 0.05, 20
	stretch := make(drivelog.Stretch, 6*drivelog.Second)
	var s physics.State
	for i := range stretch {
		at := float64(i) * drivelog.Period
		stretch[i] = drivelog.Sample{State: s.State, Command: vehicle.Command{Steering: 0.7 * math.Sin(3*at), Throttle: 0.28 + 0.1*math.Sin(2*at)}}
		advance(&other, &s, stretch, i)
	}
	log := &drivelog.Log{Stretches: []drivelog.Stretch{stretch}, HasYaw: true}
	fitted, err := Fit(physics.AutoRally(), []*drivelog.Log{log}, 0, 50)
	if err != nil {
		t.Fatal(err)
	}
	before, after := Score(physics.AutoRally(), 0, log.Stretches), Score(fitted.Car, fitted.Trim, log.Stretches)
	if after.VX > before.VX/5 || after.YawRate > before.YawRate/5 || math.Abs(fitted.Trim-0.05) > 0.01 {
		t.Errorf("error went from %+.2v to %+.2v, with a trim of %.3f", before, after, fitted.Trim)
	}
}

func TestFitRefusesLogsWithNothingToPredict(t *testing.T) {
	log := &drivelog.Log{Stretches: []drivelog.Stretch{make(drivelog.Stretch, 10)}}
	if _, err := Fit(physics.AutoRally(), []*drivelog.Log{log}, 0, 5); err == nil {
		t.Error("no error")
	}
}
