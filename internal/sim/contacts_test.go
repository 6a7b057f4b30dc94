package sim

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim/scene"
)

// circle scores a lap and a bit of the ring at 5 m/s, that far outside the centerline at each angle.
func circle(t *testing.T, outward func(angle float64) float64) Result {
	t.Helper()
	score := NewScore(ring(t), params.Vehicle{Length: 0.4, Width: 1})
	for tick := range 700 {
		angle := float64(tick) * 0.01
		r := radius + outward(angle)
		car := vehicle.State{X: r * math.Cos(angle), Y: r * math.Sin(angle), Yaw: angle + math.Pi/2, VX: 5, YawRate: 0.5}
		score.Observe(time.Duration(tick)*pilot.Period, car, vehicle.Command{Throttle: 0.02 * float64(1-tick%2)})
	}
	return score.Result()
}

func TestACleanCircle(t *testing.T) {
	got := circle(t, func(float64) float64 { return 0.5 })
	if got.Contacts != 0 || math.Abs(got.LeastClearance-0.5) > 0.08 || math.Abs(got.OutLap-4*math.Pi) > 0.01 ||
		math.Abs(got.SidewaysP99-2.5) > 0.011 || math.Abs(got.ThrottleStepRMS-0.02) > 1e-9 {
		t.Errorf("%+v", got)
	}
}

func TestTheOutlineTouchesWhileTheCentreIsOnTheTrack(t *testing.T) {
	got := circle(t, func(angle float64) float64 {
		if math.Abs(angle-1.5) < 0.495 || math.Abs(angle-4) < 0.2 {
			return 1.2
		}
		return 0
	})
	c := got.FirstContact
	if got.OffTrack != 0 || got.Contacts != 2 || got.LeastClearance != 0 || c.With != scene.Edge ||
		math.Abs(c.Time-2.02) > 1e-9 || math.Abs(c.Lap-1.01/(2*math.Pi)) > 0.005 {
		t.Errorf("%+v, first %+v", got, c)
	}
}

func TestTheFifthLapCountsOnlyBeforeTheGripChanges(t *testing.T) {
	v, r := params.Defaults(), Result{OutLap: 20, Laps: []float64{19, 18, 17, 16, 15}}
	v.CarTyres, v.TargetSpeed, v.CarGripChangeLap = "pacejka", 2, 5.2
	// So slow a point mass needs no braking, and its line lies within the ring.
	if p := NewPace(v, ring(t), r); math.Abs(p.PointMassLap-math.Pi*radius) > 1.5*math.Pi || p.FifthLapRatio != 16/p.PointMassLap {
		t.Errorf("%+v", p)
	}
	if v.CarGripChangeLap = 4.9; NewPace(v, ring(t), r).FifthLapRatio != 0 {
		t.Error("a lap on the changed grip has a ratio")
	}
}
