package obstacles

import (
	"math"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/track"
)

// facing returns a scan of a flat face at that distance ahead, with one stray return, from a car on the indoor track's straight.
func facing(distance float64) *Returns {
	const beams, step = 41, 0.005
	var s obstacle.Scan
	s.First, s.Step, s.Reach, s.Mount.X = -step*(beams/2), step, 10, 0.1
	for i := range beams {
		s.Ranges = append(s.Ranges, float32(distance/math.Cos(s.First+step*float64(i))))
	}
	s.Ranges[beams/2] = 0.5
	r := new(Returns)
	r.init(line.Clearance(must.Get(track.Open("builtin:indoor", params.Defaults().Track)).Map))
	r.take(s, vehicle.Fix{State: vehicle.State{Y: -5}})
	return r
}

func TestReturnsArePlacedFromTheLidarAndAStrayOneIsDropped(t *testing.T) {
	r := facing(2)
	if got := r.Distance(0, -5, 10); math.Abs(got-2.1) > 0.01 {
		t.Errorf("the nearest is %.3f m away, want 2.1", got)
	}
	if len(r.Unmapped()) == 0 {
		t.Error("a face in the road is taken for a wall")
	}
	if r.clear(); r.Distance(0, -5, 10) != 10 || r.Reach() != 0 {
		t.Error("returns outlast their scan")
	}
}

func TestReturnsBeyondTheLidarsReachAreNone(t *testing.T) {
	if got := facing(11).Distance(0, -5, 20); got != 20 {
		t.Errorf("a return %.2f m away", got)
	}
}
