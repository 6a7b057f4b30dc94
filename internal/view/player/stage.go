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
	"dmdmpc/internal/world/track"
)

// Stage is what stays the same throughout a drive.
type Stage struct {
	Edges      []trace `json:"edges"`     // closed loops round the track
	LapLength  float64 `json:"lapLength"` // m; 0 with no circuit
	Length     float64 `json:"length"`    // of the car, in m
	Width      float64 `json:"width"`
	TakesSpeed bool    `json:"takesSpeed"` // whether the chassis does, in place of a throttle
}

// NewStage describes the car and the track.
func NewStage(v *params.Values, t *track.Track) Stage {
	s := Stage{Length: v.Length, Width: v.Width, TakesSpeed: chassis.TraitsOf(v).TakesSpeed}
	if t.Circuit != nil {
		s.LapLength = t.Circuit.Length()
	}
	if g := groundOf(t); g.known() {
		for _, loop := range Edges(g.Map) {
			s.Edges = append(s.Edges, traceOf(loop))
		}
	}
	return s
}

// markings are the racing line and the zones, from a time on.
type markings struct {
	Time  int64  `json:"time"` // ms
	Line  trace  `json:"line"`
	Zones []area `json:"zones"`
}

type area struct {
	Label   string `json:"label"`
	Outline trace  `json:"outline"`
}

// markingsIn returns those of a sight, if they are not the ones that it last returned.
func (c *Camera) markingsIn(s *pilot.Sight) (m markings, changed bool) {
	if s.Line == nil || s.Line == c.line && s.Rules == c.rules {
		return m, false
	}
	c.line, c.rules = s.Line, s.Rules
	var points []r2.Vec
	for i := 0; i < len(s.Line.Stations); i += 2 {
		points = append(points, r2.Vec{X: s.Line.Stations[i].X, Y: s.Line.Stations[i].Y})
	}
	m = markings{Time: c.clock.Milliseconds(), Line: traceOf(points)}
	for _, z := range s.Rules.Zones() {
		m.Zones = append(m.Zones, area{z.Label(), traceOf(z.Polygon)})
	}
	return m, true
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
