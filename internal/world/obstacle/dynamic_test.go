package obstacle

import (
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

// Another car's racing line is never quite ours.
func TestTheLaneAheadHoldsACarOnAnyUsualLine(t *testing.T) {
	const stride, ahead, width = 0.1, 4, 0.31 // m
	road, clearance := hall()
	circuit := must.Get(track.Open("builtin:indoor", params.Defaults().Track))
	bolder := line.New(circuit, clearance, line.Car{Length: 0.58, Width: width, Wheelbase: 0.33, MaxSteering: 0.42}, 0.1)
	for name, offsetAt := range map[string]func(*Section) float64{
		"centerline": func(s *Section) float64 { return s.Centre },
		"bolder": func(s *Section) float64 {
			_, offset := bolder.Locate(s.At.X, s.At.Y)
			return -offset
		},
	} {
		f, worst := newBench().Field, 0.0
		f.road = road
		for from := 0.0; from < road.Length(); from += 2 {
			var b target
			for b.Along = from; b.Along < from+12; b.Along += stride {
				s := road.Section(b.Along)
				offset := offsetAt(s)
				b.hits++
				b.now.fromLine, b.now.fromCentre = Span{offset - width/2, offset + width/2}, Span{offset - s.Centre - width/2, offset - s.Centre + width/2}
				if b.hits < 3 { // coming out from behind a corner, it shows only a part of itself
					b.now.fromLine.Low += width
					b.now.fromLine.High += 0.05
				}
				if f.measureLane(&b); b.Along > from+2 {
					later, lane := offsetAt(road.Section(b.Along+ahead)), b.Lane(road, b.Along+ahead)
					worst = max(worst, lane.Low-(later-width/2), later+width/2-lane.High)
				}
			}
		}
		if worst > 0.35 {
			t.Errorf("%s: it is %.2f m outside its lane", name, worst)
		}
	}
}
