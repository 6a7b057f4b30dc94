package detour

import (
	"slices"
	"testing"
)

func TestACarThatRunsWideInABendGainsNoSpeed(t *testing.T) {
	for _, c := range []struct {
		name              string
		speed, curve, off float64
		held              bool
	}{
		{"wide", 4, 0.3, -0.25, true},
		{"inside", 4, 0.3, 0.25, false},
		{"on a straight", 4, 0.01, -0.25, false},
		{"sliding backward after a spin", -4, 0.3, -0.25, false},
	} {
		p := driving(onStraight(), c.off, c.speed)
		clear(p.best.offsets[:])
		curves, speeds := slices.Repeat([]float32{float32(c.curve)}, 50), slices.Repeat([]float32{5}, 50)
		if p.holdSpeedWhenWide(curves, speeds); (speeds[0] < 4) != c.held || speeds[49] != 5 {
			t.Errorf("%s: %v", c.name, speeds)
		}
	}
}
