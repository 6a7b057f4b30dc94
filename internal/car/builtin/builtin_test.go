package builtin

import (
	"math"
	"testing"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/pkg/nnmodel"
)

// The network sees neither wheelspin nor the servo, and misses by about 0.4 RMS for
// want of them. Brisk manoeuvres get twice that.
func TestNetworkFollowsThePhysicsCar(t *testing.T) {
	model, err := Open("builtin")
	if err != nil {
		t.Fatal(err)
	}
	car := physics.AutoRally()
	for name, test := range map[string]struct {
		speed     float64
		u         vehicle.Command
		tolerance float64 // in m/s and rad/s alike
	}{
		"standing":     {0, vehicle.Command{Steering: 0.5, Throttle: 0.05}, 0.2},
		"launch":       {0, vehicle.Command{Throttle: 0.4}, 0.4},
		"reverse":      {0, vehicle.Command{Steering: 0.5, Throttle: -0.8}, 0.3},
		"left":         {4, vehicle.Command{Steering: -0.5, Throttle: 0.3}, 0.3},
		"right":        {7, vehicle.Command{Steering: 0.3, Throttle: 0.35}, 0.8},
		"braking":      {9, vehicle.Command{Throttle: -0.5}, 0.8},
		"at top speed": {12.5, vehicle.Command{Steering: 0.05, Throttle: 0.6}, 0.4},
	} {
		want := physics.Rolling(vehicle.State{VX: test.speed})
		got := nnmodel.State{VX: test.speed, Roll: 0.2}
		for range 50 {
			got = model.Step(got, test.u.Steering, test.u.Throttle, 0.02)
			for range 4 {
				car.Advance(&want, test.u)
			}
		}
		if !(max(math.Abs(got.VX-want.VX), math.Abs(got.VY-want.VY), math.Abs(got.YawRate-want.YawRate)) <= test.tolerance) {
			t.Errorf("%s: after 1 s the network has %+.3v, and the car %+.3v", name, got, want.State)
		}
	}
}
