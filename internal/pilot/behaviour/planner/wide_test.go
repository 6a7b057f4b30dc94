package planner

import (
	"slices"
	"testing"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/kernel"
)

func TestACarThatRunsWideInABendSlowsDown(t *testing.T) {
	var v Settings
	v.Clearance = 0.27
	for _, c := range []struct {
		name                    string
		speed, curve, off, room float64
		slowed                  bool
	}{
		{"wide", 4, 0.3, -0.25, 0.3, true},
		{"wide, with room to spare", 4, 0.3, -0.25, 1.5, false},
		{"inside", 4, 0.3, 0.25, 0.3, false},
		{"on a straight", 4, 0.01, -0.25, 0.3, false},
		{"sliding backward after a spin", -4, 0.3, -0.25, 0.3, false},
	} {
		speeds := slices.Repeat([]float32{5}, 50)
		slowWhenWide(speeds, c.curve, 0.1, c.room, vehicle.State{VX: c.speed}, kernel.CarPlace{Offset: c.off}, &v, 6)
		if (speeds[0] < 4) != c.slowed || speeds[49] != 5 {
			t.Errorf("%s: %v", c.name, speeds)
		}
	}
}
