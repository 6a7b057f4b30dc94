package sim

import (
	"math"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
)

func TestALongerPlanDoesNotMakeTheSteeringJitter(t *testing.T) {
	if testing.Short() {
		t.Skip("it drives half a lap twice")
	}
	v := params.Defaults()
	must.Do(v.LoadFile("../../config/network.yaml", params.Offline))
	v.Model, v.Costmap, v.Samples, v.Threads = "builtin", "builtin:oval", 256, 1
	w := must.Get(pilot.Load(v))
	roughness := func(horizon int) float64 {
		v.Horizon = horizon
		p := must.Get(pilot.New(v, w))
		defer p.Close()
		loop := must.Get(New("physics", v, w, must.Get(Start("", w.Track)), p))
		squares, last := 0.0, Tick{}
		for range 500 {
			now := loop.Step()
			if now.Status.Planned && last.Status.Planned {
				step := now.Command.Steering - last.Command.Steering
				squares += step * step
			}
			last = now
		}
		if last.Car.VX < 3 {
			t.Errorf("with %d steps the car does %g m/s", horizon, last.Car.VX)
		}
		return math.Sqrt(squares)
	}
	if usual, long := roughness(100), roughness(200); long > 1.5*usual {
		t.Errorf("twice the horizon is %.1f times as rough", long/usual)
	}
}
