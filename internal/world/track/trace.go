package track

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
)

const (
	maxPoints      = 1 << 20
	maxTraceLength = 200e3 // m
	minRoom        = 0.05  // m on either side of a centerline
	maxRoom        = 50    // m
	pointsPerWidth = 10    // a line's points are thinned to this
	minLapWidths   = 3     // a shorter loop has no infield
)

func pointsOf(x, y []float64) []r2.Vec {
	points := make([]r2.Vec, len(x))
	for i := range points {
		points[i] = r2.Vec{X: x[i], Y: y[i]}
	}
	return points
}

// checkLength bounds the work that a line can cause. Its error, like cutLap's,
// continues a sentence that names the line.
func checkLength(points []r2.Vec) error {
	if len(points) < 3 {
		return errors.New("has fewer than three distinct points: check that the units are metres")
	}
	if length := polyline.Loop(points).Length(); !(length <= maxTraceLength) {
		return fmt.Errorf("is %.4g km long, over the limit of %g km: check that the units are metres", length/1e3, maxTraceLength/1e3)
	}
	return nil
}

// cutLap takes one lap from a recorded trace.
func cutLap(trace []r2.Vec, spacing, tolerance float64) (polyline.Loop, error) {
	if err := checkRounding(trace, 2*tolerance); err != nil {
		return nil, err
	}
	trace = polyline.Pick(trace, polyline.Thin(trace, spacing))
	if err := checkLength(trace); err != nil {
		return nil, err
	}
	lap := polyline.OneLap(trace, tolerance)
	if lap == nil || lap.Length() < minLapWidths*2*tolerance {
		return nil, fmt.Errorf("has no circuit: in %.1f m from %s to %s it never comes back round to where it has been",
			polyline.Odometer(trace)[len(trace)-1], place(trace[0]), place(trace[len(trace)-1]))
	}
	if i, _, found := lap.Crossing(minLapWidths * tolerance); found {
		return nil, fmt.Errorf("crosses itself near %s, which a flat map cannot show", place(lap[i]))
	}
	return lap, nil
}

var errNoWidth = errors.New("a driven path says nothing of the track's width: set track_width, in metres")

// drawDriven makes a track along one lap of a car's path, in which no two
// points may be more than maxStep apart.
func drawDriven(path []r2.Vec, maxStep float64, o options) (*Track, error) {
	if o.TrackWidth < 2*minRoom {
		return nil, errNoWidth
	}
	lap, err := cutLap(path, o.TrackWidth/pointsPerWidth, o.TrackWidth/2)
	if err != nil {
		return nil, fmt.Errorf("the path %w", err)
	}
	if step, from := polyline.LongestStep(append(slices.Clone(lap), lap[0])); step > maxStep {
		return nil, fmt.Errorf("the path has a gap of %.1f m after %s, where the track is unknown", step, place(lap[from]))
	}
	// Smoothing takes out the pose's noise and the seam where the lap closes.
	return evenRibbon(lap.Smooth(o.TrackWidth/3), o.TrackWidth).draw(o.TrackResolution)
}
