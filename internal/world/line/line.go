// Package line finds the racing line round a track for a car of a given size,
// and the speeds along it. The same inputs give the same line, to the bit.
package line

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

const (
	stationSpacing = 0.1 // m
	minStations    = 32
	// MaxStations is the most that a line has.
	MaxStations = 1 << 16

	knotsPerCar = 2.5
	minKnots    = 16
	maxKnots    = 4000
)

// Station is a point of a line.
type Station struct {
	X, Y        float64 // m
	Heading     float64 // rad, in [-π, π]
	Curvature   float64 // 1/m, positive to the left
	Left, Right float64 // m from the line to the edge, along its normal
}

// Line is a closed path for the car's centre. It is safe for concurrent use.
type Line struct {
	Stations []Station // station i is i × Spacing along the line
	Spacing  float64   // m; about 0.1, and more on a lap of over 6.5 km
	Tight    []Place   // where the car cannot get through
	// MaxSpeeds are the upper limits at the stations that came with a given line, in m/s, or nil.
	MaxSpeeds []float64

	locator  *locator
	reversed bool
}

// New returns the racing line in the direction of t's circuit, which must not be
// nil. clearance is Clearance(t.Map). The car's outline stays margin metres from
// the edge, and its steering within 90% of full lock. Where the road has no room
// for both, the margin gives way first.
func New(t *track.Track, clearance *costmap.Map, car Car, margin float64) *Line {
	sh := &shaper{field: newField(clearance), car: car, margin: margin}
	knots := min(max(int(t.Circuit.Length()*knotsPerCar/car.Length), minKnots), maxKnots)
	r := newRoad(sh, t.Circuit)
	shape := func(way []int) spline {
		points := r.points(way)
		return sh.relax(spline(points.Smooth(car.Length / 3).Resample(points.Length() / float64(knots))))
	}
	way := r.route()
	best := shape(way)
	// Each obstacle's other side is tried in turn, for as long as that is quick.
	forks := r.forks()
	for _, f := range forks[:min(len(forks), maxKnots/knots)] {
		reopen := r.close(f, way)
		if other := r.route(); r.passes(other, f) {
			if s := shape(other); sh.score(s) < sh.score(best) {
				way, best = other, s
				continue
			}
		}
		reopen()
	}
	return sh.line(t.Circuit, best)
}

// score ranks curves by their lap time. Each share of the margin that is lost in
// a gap counts as seconds, and not getting through as far more.
func (sh *shaper) score(s spline) float64 {
	const gapSeconds, stuckSeconds = 2, 1e3
	knots := s.knots()
	seconds, _ := prices(knots)
	for _, k := range knots {
		lost := max(sh.margin-sh.car.clearance(sh.field, k), 0) / max(sh.margin, spare)
		seconds += (gapSeconds*lost*lost + stuckSeconds*max(sh.excess(k), 0)) * k.pace / (3 * sh.car.Length)
	}
	return seconds
}

func (sh *shaper) line(c *track.Circuit, s spline) *Line {
	_, length := s.lengths()
	count := min(max(int(math.Round(length/stationSpacing)), minStations), MaxStations)
	l := &Line{Spacing: length / float64(count)}
	poses := make([]pose, 0, count)
	s.divide(count, func(i int, t float64) {
		p := s.pose(i, t)
		poses = append(poses, p)
		l.Stations = append(l.Stations, Station{
			X: p.at.X, Y: p.at.Y, Heading: math.Atan2(p.tangent.Y, p.tangent.X), Curvature: p.curvature,
			Left: sh.field.reach(p.at, leftOf(p.tangent)), Right: sh.field.reach(p.at, r2.Scale(-1, leftOf(p.tangent))),
		})
	})
	l.Tight, l.locator = sh.tightPlaces(poses, l.Spacing), newLocator(c, poses, l.Spacing)
	return l
}

// Length is the distance once round, in metres.
func (l *Line) Length() float64 { return l.Spacing * float64(len(l.Stations)) }

// Reversed returns the same path the other way round, from the same first station.
func (l *Line) Reversed() *Line {
	r := &Line{slices.Clone(l.Stations), l.Spacing, slices.Clone(l.Tight), slices.Clone(l.MaxSpeeds), l.locator, !l.reversed}
	if r.MaxSpeeds != nil {
		slices.Reverse(r.MaxSpeeds[1:])
	}
	slices.Reverse(r.Stations[1:])
	slices.Reverse(r.Tight)
	for i, s := range r.Stations {
		r.Stations[i] = Station{s.X, s.Y, s.Heading - math.Copysign(math.Pi, s.Heading), -s.Curvature, s.Right, s.Left}
	}
	return r
}
