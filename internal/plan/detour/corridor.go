package detour

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/world/line"
)

// corridor is the offsets that are open to the car at each knot, and the margins that it wants from their ends.
type corridor struct {
	least, most             row
	rightMargin, leftMargin row
	static                  [knots]bool // whether something that stands has narrowed it
}

// emptyRoad is the road at the knots, with no obstacle on it.
type emptyRoad struct {
	walls     corridor
	curvature row // unsigned
	speed     row // m/s, the limit on the line
	limits    [knots]line.Limits
}

func (p *Planner) sampleRoad() {
	const share = 1.2 // of the line's margin from the edge: a detour's corners swing out, which offsets do not show
	g, r := &p.emptyRoad, p.Road
	square := p.Limits.TopSpeed * p.Limits.TopSpeed
	for k := knots - 1; k >= 0; k-- {
		at := p.station(k)
		before, here, after := &r.Sections[r.Wrap(at-p.stride/2)], &r.Sections[at], &r.Sections[r.Wrap(at+p.stride/2)]
		least, most := max(before.Least, here.Least, after.Least), min(before.Most, here.Most, after.Most)
		g.walls.least[k], g.walls.most[k] = least, most
		// The line itself is always allowed.
		g.walls.rightMargin[k], g.walls.leftMargin[k] = min(share*p.car.Margin, -least), min(share*p.car.Margin, most)
		g.curvature[k] = math.Abs(r.Stations[at].Curvature)
		g.limits[k] = p.limitsAt(at)
		square = g.limits[k].BrakingStep(square, g.curvature[k], p.step)
		g.speed[k] = math.Sqrt(square)
	}
}

// admits reports whether there is room to pass a hazard on one side.
func (c *corridor) admits(h *hazard, side option) bool {
	return h.first < h.last && c.gap(h, side) >= 2*minStaticGap
}

// gap returns the least room that a hazard leaves on one side, beyond the car's width.
func (c *corridor) gap(h *hazard, side option) float64 {
	gap := math.Inf(1)
	for k := h.first; k < h.last; k++ {
		// Where the road is narrow of itself, the hazard is not to blame.
		if side == passLeft && h.left[k] > c.least[k] {
			gap = min(gap, c.most[k]-h.left[k])
		} else if side == passRight && h.right[k] < c.most[k] {
			gap = min(gap, h.right[k]-c.least[k])
		}
	}
	return gap
}

func (c *corridor) narrow(h *hazard, side option) {
	for k := h.first; k < h.last; k++ {
		if c.static[k] = c.static[k] || !h.moving; side == passLeft {
			wanted := max(c.least[k]+c.rightMargin[k], h.left[k]+h.margin[k])
			c.least[k] = max(c.least[k], h.left[k])
			c.rightMargin[k] = wanted - c.least[k]
		} else {
			wanted := min(c.most[k]-c.leftMargin[k], h.right[k]-h.margin[k])
			c.most[k] = min(c.most[k], h.right[k])
			c.leftMargin[k] = c.most[k] - wanted
		}
	}
}

// wanted returns the offsets that keep both margins at a knot. In a narrow place they give way in proportion.
func (c *corridor) wanted(k int) (least, most float64) {
	least, most = c.least[k]+c.rightMargin[k], c.most[k]-c.leftMargin[k]
	if least > most {
		const tiny = 1e-3 // m
		least = c.least[k] + (c.most[k]-c.least[k])*(c.rightMargin[k]+tiny)/(c.rightMargin[k]+c.leftMargin[k]+2*tiny)
		return least, least
	}
	return least, most
}

// keepOffEdge keeps the wanted offsets at a knot off the edge, where only dynamic obstacles press them toward it.
// The edge is certain and a dynamic obstacle's lane is a cautious guess, so the edge gets the greater share of a gap, and some even of none.
func (p *Planner) keepOffEdge(k int, c *corridor) (least, most float64) {
	const always, share = 0.6, 0.55 // of the margin; of the gap
	if least, most = c.wanted(k); c.static[k] {
		return least, most
	}
	walls, room := &p.emptyRoad.walls, num.Clamp(share*(c.most[k]-c.least[k]), always*p.car.Margin, p.car.Margin)
	right, left := walls.least[k]+min(room, walls.rightMargin[k]), walls.most[k]-min(room, walls.leftMargin[k])
	return num.Clamp(least, right, left), num.Clamp(most, right, left)
}

// ease lets the margin from the edge give way before and after a squeeze too. A path cannot step aside and back at once.
// A dynamic obstacle gets no such favour, since it can be passed somewhere else.
func (p *Planner) ease(least, most *row, c *corridor) {
	const slope = 0.1
	walls, step := &p.emptyRoad.walls, slope*p.step
	for _, way := range [...]struct{ from, by int }{{held, 1}, {knots - 1, -1}} {
		left, right := math.Inf(-1), math.Inf(1) // where hazards have pushed the path to
		for k := way.from; k >= held && k < knots; k += way.by {
			left, right = left-step, right+step
			if c.least[k] > walls.least[k] {
				if c.static[k] {
					left = max(left, least[k])
				}
			} else if right < least[k] {
				least[k] = min(least[k], max(right, walls.least[k]+p.car.Margin/2))
			}
			if c.most[k] < walls.most[k] {
				if c.static[k] {
					right = min(right, most[k])
				}
			} else if left > most[k] {
				most[k] = max(most[k], min(left, walls.most[k]-p.car.Margin/2))
			}
		}
	}
}
