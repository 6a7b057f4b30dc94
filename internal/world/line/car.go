package line

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Car is the outline and the steering lock, in metres and radians. Its centre
// is the middle of the wheelbase. A params.Vehicle converts to it.
type Car struct{ Length, Width, Wheelbase, MaxSteering float64 }

// MaxCurvature is that of the path of the car's centre at full lock, in 1/m.
func (c Car) MaxCurvature() float64 {
	return 1 / math.Hypot(c.Wheelbase/math.Tan(c.MaxSteering), c.Wheelbase/2)
}

// contact is the point of a part of the outline that is nearest to the edge.
type contact struct {
	ahead     float64 // m from the car's centre
	clearance float64 // m
}

// contacts returns the nearest points of the rear, the middle and the front of
// the car's left (1) or right (-1) side. A slow car's nose points out of a bend
// and a fast one's less so, so the side is taken as far out as either puts it.
func (c Car) contacts(f *field, p pose, side float64) [3]contact {
	const perPart = 5
	outward := r2.Scale(side, leftOf(p.tangent))
	swing := -side * min(max(p.curvature, -1/c.Wheelbase), 1/c.Wheelbase) * c.Wheelbase / 2
	var parts [3]contact
	for k := range len(parts) * perPart {
		ahead := c.Length * (float64(k)/float64(len(parts)*perPart-1) - 0.5)
		clearance := f.at(step(step(p.at, ahead, p.tangent), c.Width/2+max(swing*ahead, 0), outward))
		if part := &parts[k/perPart]; k%perPart == 0 || clearance < part.clearance {
			*part = contact{ahead, clearance}
		}
	}
	return parts
}

// clearance is the least of the whole outline.
func (c Car) clearance(f *field, p pose) float64 {
	least := f.at(p.at)
	for _, side := range [...]float64{1, -1} {
		for _, part := range c.contacts(f, p, side) {
			least = min(least, part.clearance)
		}
	}
	return least
}
