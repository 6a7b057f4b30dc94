package line

import (
	"math"
	"slices"
)

// allowance is what a knot must keep to.
type allowance struct {
	margin float64 // m
	lock   float64 // 1/m at full lock
}

// allowances returns one for each knot. Where the road has no room for the full
// margin, it is most of what the middle of the gap leaves, and it grows back
// gently on either side: a line that fought for more would swerve.
func (sh *shaper) allowances(knots []pose) []allowance {
	const (
		play   = 0.1  // of the room in a gap, left for the line to be smooth in
		growth = 0.08 // m a metre
	)
	n, half := len(knots), sh.car.Width/2
	out := slices.Repeat([]allowance{{sh.margin, sh.car.MaxCurvature()}}, n)
	for i, k := range knots {
		room := (sh.field.at(step(k.at, half, leftOf(k.tangent))) + sh.field.at(step(k.at, -half, leftOf(k.tangent)))) / 2
		room = max(room-play*min(room, sh.car.Width), 0)
		for j := 0; j <= n/2; j++ {
			margin := room + growth*max(float64(j)*k.pace-sh.car.Length, 0)
			if margin >= sh.margin {
				break
			}
			ahead, behind := &out[(i+j)%n], &out[(i+n-j)%n]
			ahead.margin, behind.margin = min(ahead.margin, margin), min(behind.margin, margin)
		}
	}
	return out
}

// giveIn allows what the line takes round bends beyond full lock. Limits that
// cannot be met pull so hard that they would ripple it.
func (sh *shaper) giveIn(allowed []allowance, knots []pose) {
	const reach = 8 // knots
	for i, k := range knots {
		if math.Abs(k.curvature) <= sh.car.MaxCurvature() {
			continue
		}
		clearance := max(sh.car.clearance(sh.field, k), 0)
		for j := -reach; j <= reach; j++ {
			a := &allowed[(i+j+len(knots))%len(knots)]
			*a = allowance{min(a.margin, clearance), max(a.lock, math.Abs(k.curvature)/lockShare)}
		}
	}
}

// contacts returns the car's contacts on one side at knot i, or on the way to
// and from it where they are nearer.
func (sh *shaper) contacts(s spline, i int, knot pose, side float64) [3]contact {
	parts := sh.car.contacts(sh.field, knot, side)
	if min(parts[0].clearance, parts[1].clearance, parts[2].clearance) > sh.margin+knot.pace/2 {
		return parts
	}
	for _, p := range [...]pose{s.pose(i, 1.0/3), s.pose((i+len(s)-1)%len(s), 2.0/3)} {
		for k, c := range sh.car.contacts(sh.field, p, side) {
			if c.clearance < parts[k].clearance {
				parts[k] = c
			}
		}
	}
	return parts
}
