package line

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// Through is like New, but follows a given path. It leaves that only to smooth
// it, to keep the margin from the edge, or to stay within the steering lock.
func Through(t *track.Track, clearance *costmap.Map, car Car, margin float64, path *track.Path) (*Line, error) {
	sh := &shaper{field: newField(clearance), car: car, margin: margin}
	count := min(max(int(path.Points.Length()*knotsPerCar/car.Length), minKnots), maxKnots)
	points, err := alongCircuit(t, path.Points.Resample(path.Points.Length()/float64(count)))
	if err != nil {
		return nil, err
	}
	l := sh.line(t.Circuit, sh.fit(points))
	if path.Speeds != nil {
		l.MaxSpeeds = l.speedsOf(path)
	}
	return l, nil
}

// alongCircuit checks that the points make one lap of the track, and puts them in its direction, from its start.
func alongCircuit(t *track.Track, points polyline.Loop) (polyline.Loop, error) {
	const (
		mostOutside = 0.1 // of the points
		longestCut  = 2   // m on end
	)
	c, spacing := t.Circuit, points.Length()/float64(len(points))
	last, _, _ := c.Locate(points.At(-1).X, points.At(-1).Y)
	laps, outside, run := 0.0, 0, 0
	for _, p := range points {
		progress, _, _ := c.Locate(p.X, p.Y)
		laps, last = laps+math.Remainder(progress-last, c.Length())/c.Length(), progress
		if t.Map.Contains(p.X, p.Y) && t.Map.At(p.X, p.Y) <= track.Boundary {
			run = 0
			continue
		}
		if outside, run = outside+1, run+1; float64(outside) > mostOutside*float64(len(points)) || float64(run)*spacing > longestCut {
			return nil, fmt.Errorf("the line leaves the track near (%.1f, %.1f); check that it was made for this map, in its frame and in metres", p.X, p.Y)
		}
	}
	if math.Abs(math.Round(laps)) != 1 {
		return nil, errors.New("the line does not go once round the track")
	}
	if laps < 0 {
		slices.Reverse(points)
	}
	first, least := 0, math.Inf(1)
	for i, p := range points {
		progress, _, _ := c.Locate(p.X, p.Y)
		if apart := min(progress, c.Length()-progress); apart < least {
			first, least = i, apart
		}
	}
	return slices.Concat(points[first:], points[:first]), nil
}

// fit returns a smoothing spline through the points, within the limits that relax keeps.
func (sh *shaper) fit(points polyline.Loop) spline {
	const steps = 10
	weight := math.Pow(sh.car.Length/2, -4) // of the distance from the points; shorter wiggles are ironed out
	s, n := spline(slices.Clone(points)), len(points)
	p, paid := newProgram(n), slices.Repeat([]price{{bend: 1, speed: 2}}, n)
	for range steps {
		knots := s.knots()
		p.reset()
		sh.linearize(p, s, knots, paid, sh.allowances(knots))
		for i, k := range knots {
			p.square(term{(i + n - 1) % n, slopesAt(s, knots, i).sideways, r2.Cross(k.tangent, r2.Sub(k.at, points[i])), weight * k.pace})
		}
		moves := p.solve()
		share := trust(moves, knots)
		for i, move := range moves {
			s[i] = step(s[i], share*move, leftOf(knots[i].tangent))
		}
	}
	return s
}

// speedsOf interpolates a path's speeds at the stations.
func (l *Line) speedsOf(path *track.Path) []float64 {
	n := len(l.Stations)
	speeds := slices.Repeat([]float64{slices.Max(path.Speeds)}, n)
	from, _ := l.Locate(path.Points.At(-1).X, path.Points.At(-1).Y)
	before := path.Speeds[len(path.Speeds)-1]
	for i, p := range path.Points {
		to, _ := l.Locate(p.X, p.Y)
		span := math.Remainder(to-from, l.Length())
		for k := math.Ceil(min(from, from+span) / l.Spacing); k*l.Spacing < max(from, from+span); k++ {
			speeds[(int(k)+n)%n] = before + (path.Speeds[i]-before)*(k*l.Spacing-from)/span
		}
		from, before = to, path.Speeds[i]
	}
	return speeds
}
