package forecast

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
)

// weave records a car whose yaw rate is at once v·δ/(L + K·v²), with no slip at the rear axle.
func weave(edit func(time.Duration, *vehicle.State)) *Drive {
	const step, understeer = time.Millisecond, 0.02
	d, s := new(Drive), vehicle.State{VX: 3}
	for at := time.Duration(0); at < 20*time.Second; at += step {
		t := at.Truncate(20 * time.Millisecond).Seconds()
		u := vehicle.Command{Steering: 0.6 * math.Sin(0.9*t), Speed: 3 + 1.5*math.Sin(0.37*t)}
		if at%(20*time.Millisecond) == 0 {
			logged := s
			edit(at, &logged)
			d.Command(at, u)
			d.Pose(vehicle.Fix{At: at, State: logged}, &Belief{State: singletrack.State{State: logged}})
		}
		s.VX += 5 * (u.Speed - s.VX) * step.Seconds()
		s.YawRate = -s.VX * 0.4 * u.Steering / (0.3 + understeer*s.VX*s.VX)
		s.VY = 0.15 * s.YawRate
		travel(&s, step.Seconds())
	}
	return d
}

func TestTheBicycleFindsItsOwnKindOfCar(t *testing.T) {
	d := weave(func(time.Duration, *vehicle.State) {})
	b := FitBicycle([]*Drive{d}, 0.3, 0.3, true)
	p := d.Score(b, b, nil)[2]
	if math.Abs(b.gain-0.4) > 0.02 || math.Abs(b.understeer-0.02) > 0.003 || p.Model.Position > 0.03 || p.Hold.Position < 0.3 {
		t.Errorf("%+v gives %+v", b, p)
	}
}

func TestPredictionsAreHeldAgainstTheLoggedPoses(t *testing.T) {
	clean := weave(func(time.Duration, *vehicle.State) {})
	b := FitBicycle([]*Drive{clean}, 0.3, 0.3, true)
	drifting := weave(func(at time.Duration, s *vehicle.State) { s.X += 0.5 * at.Seconds() })
	if p := drifting.Score(b, b, nil)[2]; math.Abs(p.Model.Position-0.5) > 0.03 {
		t.Errorf("poses that drift by 0.5 m/s give %+v", p.Model)
	}
	relocated := weave(func(at time.Duration, s *vehicle.State) { s.X += 10 * math.Floor(at.Seconds()/10) })
	if p := relocated.Score(b, b, nil)[2]; p.Model.Position > 0.03 || p.Count < 80 {
		t.Errorf("a relocation gives %+v", p)
	}
}
