// Package player is the page that shows a drive as it happens, or plays it
// afterwards, and the data that the page reads. web/types.d.ts mirrors the JSON.
package player

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/line"
)

// Stage is what stays the same throughout a drive.
type Stage struct {
	Edges      []trace `json:"edges"` // closed loops round the track
	Line       trace   `json:"line"`
	Zones      []area  `json:"zones"`
	LapLength  float64 `json:"lapLength"` // m; 0 with no circuit
	Length     float64 `json:"length"`    // of the car, in m
	Width      float64 `json:"width"`
	TakesSpeed bool    `json:"takesSpeed"` // whether the chassis does, in place of a throttle
}

type area struct {
	Label   string `json:"label"`
	Outline trace  `json:"outline"`
}

// NewStage describes p's car and track.
func NewStage(v *params.Values, w pilot.World, p *pilot.Pilot) Stage { return stageOf(v, w, p.Line()) }

// stageOf takes nil where no racing line is followed.
func stageOf(v *params.Values, w pilot.World, racing *line.Line) Stage {
	t := w.Track
	s := Stage{Length: v.Length, Width: v.Width, TakesSpeed: chassis.TraitsOf(v).TakesSpeed}
	if t.Circuit != nil {
		s.LapLength = t.Circuit.Length()
	}
	if g := groundOf(t); g.known() {
		for _, loop := range Edges(g.Map) {
			s.Edges = append(s.Edges, traceOf(loop))
		}
	}
	for _, z := range w.Rules.Zones() {
		s.Zones = append(s.Zones, area{z.Label(), traceOf(z.Polygon)})
	}
	if racing != nil {
		var points []r2.Vec
		for i := 0; i < len(racing.Stations); i += 2 {
			points = append(points, r2.Vec{X: racing.Stations[i].X, Y: racing.Stations[i].Y})
		}
		s.Line = traceOf(points)
	}
	return s
}

// A trace is a run of points in cm: x and y in turn, each as its step from the one before.
type trace []int64

func traceOf(points []r2.Vec) trace {
	t := make(trace, 0, 2*len(points))
	var lastX, lastY int64
	for _, p := range points {
		x, y := fixed(p.X, 100), fixed(p.Y, 100)
		t, lastX, lastY = append(t, x-lastX, y-lastY), x, y
	}
	return t
}

// fixed counts x in 1/scale of its unit. JSON has no NaN and no infinity.
func fixed(x, scale float64) int64 {
	if math.IsNaN(x) {
		return 0
	}
	return int64(math.Round(num.Limit(x, 1e9) * scale))
}
