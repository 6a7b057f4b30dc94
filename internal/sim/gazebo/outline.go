package gazebo

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
	"dmdmpc/pkg/costmap"
)

// segment is a straight piece of the track's edge, with the track on its left.
type segment struct{ from, to r2.Vec }

// road tells a costmap's cells on the track from the others.
type road struct {
	raster.Frame
	cells []float32
}

func roadOf(m *costmap.Map) road {
	r := road{Frame: raster.Frame{PerMeter: m.PixelsPerMeter()}, cells: m.Cells()}
	r.Origin.X, _, r.Origin.Y, _ = m.Bounds()
	r.Width, r.Height = m.Size()
	return r
}

func (r road) covers(c image.Point) bool  { return c.In(image.Rect(0, 0, r.Width, r.Height)) }
func (r road) cost(c image.Point) float64 { return float64(r.cells[c.Y*r.Width+c.X]) }
func (r road) has(c image.Point) bool     { return r.covers(c) && r.cost(c) <= 1 }

// crossing returns where the cost reaches 1 between a cell on the track and its neighbour off it.
func (r road) crossing(on, off image.Point) r2.Vec {
	share := 0.5
	if r.covers(off) { // never at a centre, where two crossings would be one point
		share = min(max((1-r.cost(on))/(r.cost(off)-r.cost(on)), 0.05), 0.95)
	}
	return polyline.Between(r.Center(on), r.Center(off), share)
}

// outline yields the edges of the track, which ends at the map's edge too.
func outline(m *costmap.Map, yield func(segment) error) error {
	r := roadOf(m)
	tolerance := max(0.05, 0.6/r.PerMeter) // m; less would follow the cells' steps
	passed := map[image.Point]bool{}
	for y := range r.Height {
		for x := range r.Width {
			if c := image.Pt(x, y); r.has(c) && !r.has(image.Pt(x, y-1)) && !passed[c] {
				if err := straighten(r.follow(c, passed), tolerance, yield); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// follow walks once round the edge that runs under the cell start, and returns its
// crossings, the first one twice. It notes each cell whose lower side it passes.
func (r road) follow(start image.Point, passed map[image.Point]bool) []r2.Vec {
	east := image.Pt(1, 0)
	var chain []r2.Vec
	for cell, ahead := start, east; ; {
		right := image.Pt(ahead.Y, -ahead.X)
		chain = append(chain, r.crossing(cell, cell.Add(right)))
		if ahead == east {
			if passed[cell] {
				return chain
			}
			passed[cell] = true
		}
		switch next := cell.Add(ahead); {
		case !r.has(next):
			ahead = right.Mul(-1)
		case r.has(next.Add(right)):
			cell, ahead = next.Add(right), right
		default:
			cell = next
		}
	}
}

// straighten yields few segments that stay within tolerance of the chain, by Douglas and
// Peucker's method. It always splits a closed chain, so the smallest obstacle keeps a barrier.
func straighten(chain []r2.Vec, tolerance float64, yield func(segment) error) error {
	s := segment{chain[0], chain[len(chain)-1]}
	farthest, most := 0, 0.0
	for i, p := range chain {
		if d := s.distance(p); d > most {
			farthest, most = i, d
		}
	}
	if most <= tolerance && s.from != s.to {
		return yield(s)
	}
	if err := straighten(chain[:farthest+1], tolerance, yield); err != nil {
		return err
	}
	return straighten(chain[farthest:], tolerance, yield)
}

func (s segment) distance(p r2.Vec) float64 {
	along := r2.Sub(s.to, s.from)
	share := r2.Dot(r2.Sub(p, s.from), along) / max(r2.Norm2(along), math.SmallestNonzeroFloat64)
	return polyline.Distance(p, polyline.Between(s.from, s.to, min(max(share, 0), 1)))
}
