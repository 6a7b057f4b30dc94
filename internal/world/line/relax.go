package line

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	lockShare = 0.89 // of full lock; the limit is soft, and must hold at 0.9

	// The weights of the limits rank them: the margin gives way to the lock,
	// and the lock to the walls.
	marginWeight = 2e3
	lockWeight   = 2e5
	wallWeight   = 2e6
	wallShare    = 0.25 // of the margin, which is held as hard as a wall

	lengthWeight = 0.01 // 1/m²: a metre costs as much as one bent to a radius of 10 m
)

// shaper bends a curve to the least ∫ (κ² + (ℓκ′)² + lengthWeight) ds, with ℓ
// the wheelbase, that keeps the car on the road.
type shaper struct {
	field  *field
	car    Car
	margin float64 // m
}

// relax takes Gauss-Newton steps, each of which moves the control points along
// the curve's normals. The normals are the last step's, not the centerline's,
// which cross where its corners are tighter than the road is wide.
func (sh *shaper) relax(s spline) spline {
	const (
		maxSteps = 40
		settled  = 5e-4 // m
	)
	p := newProgram(len(s))
	knots := make([]pose, len(s))
	for range maxSteps {
		s = s.even(len(s))
		for i := range knots {
			knots[i] = s.pose(i, 0)
		}
		p.reset()
		sh.linearize(p, s, knots)
		most := 0.0
		for i, move := range p.solve() {
			s[i] = step(s[i], move, leftOf(knots[i].tangent))
			most = max(most, math.Abs(move))
		}
		if most < settled {
			break
		}
	}
	return s
}

// slopes is how a knot changes as its three control points move to the left.
type slopes struct{ sideways, heading, curvature, stretch [span]float64 }

func slopesAt(s spline, knots []pose, i int) (d slopes) {
	n, p := len(s), knots[i]
	bend := s.blend(i, [4]float64{1, -2, 1})
	for k, w := range [...]struct{ at, velocity, bend float64 }{{1.0 / 6, -0.5, 1}, {2.0 / 3, 0, -2}, {1.0 / 6, 0.5, 1}} {
		normal := leftOf(knots[(i+k-1+n)%n].tangent)
		across, along := r2.Cross(p.tangent, normal), r2.Dot(p.tangent, normal)
		d.sideways[k] = w.at * across
		d.heading[k] = w.velocity * across / p.pace
		d.stretch[k] = w.velocity * along / p.pace
		d.curvature[k] = (w.velocity*r2.Cross(normal, bend)/p.pace+w.bend*across)/(p.pace*p.pace) - 3*p.curvature*d.stretch[k]
	}
	return d
}

func mix(a float64, x [span]float64, b float64, y [span]float64) (sum [span]float64) {
	for k := range sum {
		sum[k] = a*x[k] + b*y[k]
	}
	return sum
}

func (sh *shaper) linearize(p *program, s spline, knots []pose) {
	const damping = 1e-6
	n, lock := len(s), lockShare*sh.car.MaxCurvature()
	d := slopesAt(s, knots, 0)
	for i, knot := range knots {
		first, ds := (i-1+n)%n, knot.pace
		next := slopesAt(s, knots, (i+1)%n)
		p.square(term{first, mix(1, d.curvature, knot.curvature/2, d.stretch), knot.curvature, ds})
		change := mix(-1, d.curvature, 1, [span]float64{0, next.curvature[0], next.curvature[1], next.curvature[2]})
		p.square(term{first, change, knots[(i+1)%n].curvature - knot.curvature, sh.car.Wheelbase * sh.car.Wheelbase / ds})
		p.square(term{first, mix(0.5, d.stretch, 0, d.stretch), 1, lengthWeight * ds})
		p.square(term{first, d.heading, 0, lengthWeight * ds / 2})
		p.square(term{first, d.sideways, 0, damping * ds})
		for _, side := range [...]float64{1, -1} {
			if side*knot.curvature > lock/3 {
				p.limit(term{first, mix(side, d.curvature, 0, d.curvature), side*knot.curvature - lock, lockWeight * ds})
			}
			// A side may move out by as much as it has to spare, so no step jumps a wall.
			for _, c := range sh.car.contacts(sh.field, knot, side) {
				outward := mix(side, d.sideways, side*c.ahead, d.heading)
				p.limit(term{first, outward, sh.margin - c.clearance, marginWeight * ds})
				if c.clearance < 0.9*sh.margin {
					p.limit(term{first, outward, wallShare*sh.margin - c.clearance, wallWeight * ds})
				}
			}
		}
		d = next
	}
}
