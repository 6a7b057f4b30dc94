package line

import (
	"math"
	"testing"
)

func TestLocateKeepsToItsSideOfAThinWall(t *testing.T) {
	// The wall between the straights is 0.1 m thick.
	forward := stadium(12, 1.55, 3).line(t, tenth, 0.15)
	for _, l := range []*Line{forward, forward.Reversed()} {
		for i, s := range l.Stations {
			sin, cos := math.Sincos(s.Heading)
			for _, aside := range []float64{0, s.Left - 0.1, 0.1 - s.Right} {
				if aside*s.Curvature > 0.5 {
					continue // near the bend's centre, other stations are as near
				}
				along, offset := l.Locate(s.X-aside*sin, s.Y+aside*cos)
				near(t, "the error along", math.Remainder(along-float64(i)*l.Spacing, l.Length()), 0, 0.02)
				near(t, "the offset", offset, aside, 0.005)
			}
		}
	}
}

func TestLocateIsFiniteAndDoesNotAllocate(t *testing.T) {
	forward := stadium(0, 3, 2).line(t, fifth, 0.3)
	values := []float64{0, 3, -50, 1e8, 1e300, math.Inf(1), math.Inf(-1), math.NaN(), forward.Stations[0].X, forward.Stations[0].Y}
	for _, l := range []*Line{forward, forward.Reversed()} {
		for i := range len(values) * len(values) {
			x, y := values[i/len(values)], values[i%len(values)]
			if along, offset := l.Locate(x, y); !(along >= 0 && along < l.Length() && math.Abs(offset) < math.MaxFloat32) {
				t.Errorf("(%g, %g) is %g along and %g aside", x, y, along, offset)
			}
		}
	}
	if n := testing.AllocsPerRun(10, func() { forward.Locate(3, 1) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func TestReversedRingRunsClockwise(t *testing.T) {
	l := stadium(0, 3, 2).line(t, fifth, 0.3).Reversed()
	for i, s := range l.Stations {
		next := l.Stations[(i+1)%len(l.Stations)]
		near(t, "the step", (next.X-s.X)*math.Cos(s.Heading)+(next.Y-s.Y)*math.Sin(s.Heading), l.Spacing, 0.001)
		near(t, "the curvature", s.Curvature, -1/math.Hypot(s.X, s.Y), 0.01)
		near(t, "the room on the right", s.Right, math.Hypot(s.X, s.Y)-2, 0.005)
	}
}

func BenchmarkLocate(b *testing.B) {
	road := open(b, "builtin")
	l := New(road, Clearance(road.Map), fifth, 0.3)
	for i := 0; b.Loop(); i = (i + 1) % len(l.Stations) {
		l.Locate(l.Stations[i].X+0.2, l.Stations[i].Y-0.1)
	}
}
