package obstacle

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
	"dmdmpc/internal/world/zone"
	"dmdmpc/pkg/costmap"
)

// Road is a racing line, with what it takes to leave it and to predict others on it.
type Road struct {
	*line.Line
	Sections []Section // one for each station
}

// Section is the road across one station. Offsets are in m to the left of the line.
type Section struct {
	At, Normal   r2.Vec
	Least, Most  float64 // the offsets at which the car's side touches the edge
	Centre       float64 // the offset of the centerline
	TypicalSpeed float64 // m/s of a typical car; only its ratios count
	// OnLine holds for a car on the line, and Across for one anywhere on the road.
	OnLine, Across zone.Rule
}

// NewRoad surveys the road along l for a car of that width and top speed.
func NewRoad(l *line.Line, c *track.Circuit, clearance *costmap.Map, width, topSpeed float64) *Road {
	r := &Road{Line: l, Sections: make([]Section, len(l.Stations))}
	speeds := l.Speeds(line.Limits{Lateral: 6, Braking: 4, Drive: 4, TopSpeed: max(topSpeed, 1)})
	for i, s := range l.Stations {
		sin, cos := math.Sincos(s.Heading)
		at := Section{At: r2.Vec{X: s.X, Y: s.Y}, Normal: r2.Vec{X: -sin, Y: cos}, TypicalSpeed: speeds[i], OnLine: zone.Free, Across: zone.Free}
		at.Least, at.Most = -at.room(clearance, -1, width, s.Curvature), at.room(clearance, 1, width, s.Curvature)
		r.Sections[i] = at
	}
	r.placeCentre(c)
	return r
}

func (s *Section) room(clearance *costmap.Map, side, width, curvature float64) float64 {
	const (
		step    = 0.01 // m
		deepest = 0.65 // of the way to a bend's centre, where offsets lose their meaning
	)
	gone, most := 0.0, 12*width
	if side*curvature > 0 {
		most = min(most, deepest/math.Abs(curvature))
	}
	for gone < most {
		p := s.Beside(side * gone)
		free := clearance.At(p.X, p.Y) - width/2
		if free < step {
			break
		}
		gone += free
	}
	return min(gone, most)
}

func (r *Road) placeCentre(c *track.Circuit) {
	points := c.Centerline()
	from, fromOffset := r.Locate(points[len(points)-1].X, points[len(points)-1].Y)
	for _, p := range points {
		to, offset := r.Locate(p.X, p.Y)
		span := r.Ahead(from, to)
		for s := math.Ceil(min(from, from+span)/r.Spacing) * r.Spacing; s < max(from, from+span); s += r.Spacing {
			r.Section(s).Centre = fromOffset + (offset-fromOffset)*(s-from)/span
		}
		from, fromOffset = to, offset
	}
}

// Beside returns the point at an offset.
func (s *Section) Beside(offset float64) r2.Vec { return r2.Add(s.At, r2.Scale(offset, s.Normal)) }

// Index returns the station nearest to a distance along the line, which may be of any lap.
func (r *Road) Index(along float64) int { return r.Wrap(int(math.Floor(along/r.Spacing + 0.5))) }

// Wrap brings a station of any lap into the first.
func (r *Road) Wrap(station int) int {
	if n := len(r.Sections); uint(station) >= uint(n) {
		return (station%n + n) % n
	}
	return station
}

// Section returns the one nearest to a distance along the line.
func (r *Road) Section(along float64) *Section { return &r.Sections[r.Index(along)] }

// Ahead returns how far one place is ahead of another, the shorter way round.
func (r *Road) Ahead(from, to float64) float64 {
	return to - from - r.Length()*math.Floor((to-from)/r.Length()+0.5)
}

// Stretch returns the metres along the line that one metre takes at an offset from it.
func (r *Road) Stretch(along, offset float64) float64 {
	return 1 / min(max(1-r.Stations[r.Index(along)].Curvature*offset, 0.5), 2)
}
