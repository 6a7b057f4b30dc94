package line

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	lockShare = 0.88 // of full lock; the limit is soft, and must hold at 0.9

	// A car at the limit of grip needs lock in hand, so the last of it has a price.
	easyShare  = 0.67
	easyWeight = 10

	// The weights of the limits rank them: the margin gives way to the lock,
	// and the lock to the walls.
	marginWeight = 1e4
	lockWeight   = 1e7
	wallWeight   = 1e9
	wallShare    = 0.1 // of the margin, which is held as hard as a wall

	spare = 0.003 // m added to the margin, which the soft limits and the gaps between knots may take

	calm     = 0.1  // the least price of bending, where the lap time's has a mean of 1
	steering = 0.15 // s; a change of curvature in this time costs as much as the curvature
)

// shaper bends a curve to the least lap time that keeps the car on the road,
// with a price on curvature and on its rate to keep the steering calm.
type shaper struct {
	field  *field
	car    Car
	margin float64 // m
}

// relax takes Gauss-Newton steps, each of which moves the control points along
// the curve's normals. The normals are the last step's, not the centerline's,
// which cross where its corners are tighter than the road is wide.
//
// It starts toward the least curvature. The lap time then comes in as prices,
// averaged over the steps because each alone would chase the apex to and fro.
func (sh *shaper) relax(s spline) spline {
	const (
		maxSteps   = 22
		plainSteps = 2
		lastSteps  = 4 // at fixed prices, to settle on the limits
		leastShare = 0.2
		settled    = 1e-3 // m
	)
	p := newProgram(len(s))
	paid := slices.Repeat([]price{{bend: 1, length: 0.01, speed: 3}}, len(s))
	for steps := 0.0; steps < maxSteps; {
		s = s.even(len(s))
		knots := s.knots()
		if steps >= plainSteps && steps < maxSteps-lastSteps {
			reprice(paid, knots, max(leastShare, 2/(steps+2)))
		}
		p.reset()
		allowed := sh.allowances(knots)
		if steps >= maxSteps-lastSteps {
			sh.giveIn(allowed, knots)
		}
		sh.linearize(p, s, knots, paid, allowed)
		moves := p.solve()
		share := trust(moves, knots)
		for i, move := range moves {
			s[i] = step(s[i], share*move, leftOf(knots[i].tangent))
		}
		most := max(slices.Max(moves), -slices.Min(moves))
		if most < settled && steps >= plainSteps {
			break
		}
		steps += max(share, 0.3)
	}
	return s
}

// trust returns the share of a step over which the linearisation holds: no part
// of the curve may turn or stretch by much.
func trust(moves []float64, knots []pose) float64 {
	const most = 0.25
	change := most
	for i, k := range knots {
		change = max(change, math.Abs(moves[i]*k.curvature), math.Abs(moves[(i+1)%len(moves)]-moves[i])/k.pace)
	}
	return most / change
}

// reprice moves the prices a share of the way to those of the present curve,
// scaled to a mean of 1 for bending.
func reprice(paid []price, knots []pose, share float64) {
	_, now := prices(knots)
	blur(now, 16)
	var mean price
	for i, p := range now {
		mean = mean.toward(p, 1/float64(i+1))
	}
	// On a lap at top speed bending is free, and only the length counts.
	scale := 1 / max(mean.bend, mean.length)
	for i, p := range now {
		paid[i] = paid[i].toward(price{scale * p.bend, scale * p.length, p.speed}, share)
	}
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

func (sh *shaper) linearize(p *program, s spline, knots []pose, paid []price, allowed []allowance) {
	const damping = 1e-6
	n := len(s)
	d := slopesAt(s, knots, 0)
	for i, knot := range knots {
		first, ds := (i-1+n)%n, knot.pace
		margin, lock := allowed[i].margin, allowed[i].lock
		next := slopesAt(s, knots, (i+1)%n)
		p.square(term{first, d.curvature, knot.curvature, (calm + paid[i].bend) * ds})
		sway := steering * paid[i].speed
		change := mix(-1, d.curvature, 1, [span]float64{0, next.curvature[0], next.curvature[1], next.curvature[2]})
		p.square(term{first, change, knots[(i+1)%n].curvature - knot.curvature, sway * sway / ds})
		length := paid[i].length + calm*knot.curvature*knot.curvature/2
		p.linear(term{first, d.stretch, 0, length * ds})
		p.square(term{first, d.heading, 0, math.Abs(length) * ds})
		p.square(term{first, d.sideways, 0, damping * ds})
		for _, side := range [...]float64{1, -1} {
			if turn := side * knot.curvature; turn > lock/3 {
				tighter := mix(side, d.curvature, 0, [span]float64{})
				p.limit(term{first, tighter, turn - lockShare*lock, lockWeight * ds})
				p.limit(term{first, tighter, turn - easyShare*lock, easyWeight * ds})
				// The second-order part of a broken limit, without which the steps ring.
				p.square(term{first, d.heading, 0, 3 * lockWeight * max(turn-lock, 0) * turn * ds})
			}
			// A side may move out by as much as it has to spare, so no step jumps a wall.
			for part, c := range sh.contacts(s, i, knot, side) {
				if part != 1 && c.clearance > margin+sh.car.Width {
					continue // the middle will do, this far from the edge
				}
				outward := mix(side, d.sideways, side*c.ahead, d.heading)
				p.limit(term{first, outward, margin + spare - c.clearance, marginWeight * ds})
				if c.clearance < 0.9*margin+spare {
					p.limit(term{first, outward, wallShare*margin + spare - c.clearance, wallWeight * ds})
				}
			}
		}
		d = next
	}
}
