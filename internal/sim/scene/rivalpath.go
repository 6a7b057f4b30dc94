package scene

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
)

// rivalPath is a rival's usual line, in our direction of travel.
type rivalPath struct {
	points  polyline.Loop
	spacing float64 // m
	rooms   []room
}

// room is how far a rival may move to each side of its path, in m, and how much farther before it touches the edge.
type room struct{ left, right, spare float64 }

func (s *Scene) newRivalPath(circuit *track.Circuit, random *rand.Rand) *rivalPath {
	var points polyline.Loop
	for _, at := range s.course.Stations {
		points = append(points, beside(at, 0))
	}
	switch s.CarRivalLine {
	case "centerline":
		if points = slices.Clone(circuit.Centerline()); s.course.reversed {
			slices.Reverse(points)
		}
	case "own":
		points = s.measurePath(points).varied(random).Smooth(s.size.Length).Resample(s.course.Spacing)
	}
	return s.measurePath(points)
}

func (s *Scene) measurePath(points polyline.Loop) *rivalPath {
	const step, spare, taper = 0.02, 0.08, 0.2 // m, m, and m for each m along the path
	n := len(points)
	p := &rivalPath{points, points.Length() / float64(n), make([]room, n)}
	for i := range points {
		free := func(side float64) (gone float64) {
			for ; gone < 2*s.size.Width; gone += step {
				if at := p.point(float64(i)*p.spacing, side*(gone+step)); s.course.clearance.At(at.X, at.Y) < s.size.Width/2+spare {
					break
				}
			}
			return gone
		}
		p.rooms[i] = room{free(1), free(-1), spare}
	}
	// A car begins to move back before the road narrows.
	for i := 2*n - 1; i > 0; i-- {
		r, next := &p.rooms[(i-1)%n], p.rooms[i%n]
		r.left, r.right = min(r.left, next.left+taper*p.spacing), min(r.right, next.right+taper*p.spacing)
	}
	return p
}

// varied returns the path moved across the road by two slow waves.
func (p *rivalPath) varied(random *rand.Rand) polyline.Loop {
	length := p.spacing * float64(len(p.points))
	wave := func(wavelength float64) func(float64) float64 {
		turns, phase := math.Ceil(length/wavelength/(1+random.Float64())), random.Float64()
		return func(along float64) float64 { return math.Sin(2 * math.Pi * (turns*along/length + phase)) }
	}
	long, short, points := wave(15), wave(7), make(polyline.Loop, len(p.points))
	for i, r := range p.rooms {
		along := float64(i) * p.spacing
		share := 0.5*long(along) + 0.25*short(along)
		points[i] = p.point(along, max(share, 0)*r.left+min(share, 0)*r.right)
	}
	return points
}

// index returns the point before a distance of any lap, and the share of the way to the next.
func (p *rivalPath) index(along float64) (int, float64) {
	whole, n := math.Floor(along/p.spacing), len(p.points)
	return (int(whole)%n + n) % n, along/p.spacing - whole
}

func (p *rivalPath) room(along float64) room {
	i, _ := p.index(along)
	return p.rooms[i]
}

func (p *rivalPath) point(along, left float64) r2.Vec {
	i, part := p.index(along)
	tangent := polyline.Between(p.points.Tangent(i), p.points.Tangent(i+1), part)
	return r2.Add(polyline.Between(p.points[i], p.points.At(i+1), part), r2.Vec{X: -left * tangent.Y, Y: left * tangent.X})
}

func (p *rivalPath) nearest(to r2.Vec) (along float64) {
	best := 0
	for i, at := range p.points {
		if polyline.Distance(at, to) < polyline.Distance(p.points[best], to) {
			best = i
		}
	}
	return float64(best) * p.spacing
}

// offsetOf returns how far a point is to the left of the path, near a distance along it.
func (p *rivalPath) offsetOf(at r2.Vec, along float64) float64 {
	i, _ := p.index(along)
	return r2.Cross(p.points.Tangent(i), r2.Sub(at, p.points[i]))
}
