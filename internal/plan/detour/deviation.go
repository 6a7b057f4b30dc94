package detour

import (
	"slices"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/world/obstacle"
)

// soon reports whether the car is about to reach a knot.
func (p *Planner) soon(knot int) bool {
	const time = 0.4 // s
	return p.ahead(knot) < p.car.Length+time*p.VX
}

// limitTowardEdge narrows a path's allowed deviation where it has used up the margin from the edge.
func (p *Planner) limitTowardEdge(t *path) {
	const kept = 0.7 // of the margin
	walls := &p.emptyRoad.walls
	for k := 2; k < knots && p.soon(k); k++ {
		if offset := t.offsets[k]; offset > negligible {
			t.deviation.High = min(t.deviation.High, max(walls.most[k]-offset-kept*p.car.Margin, 0))
		} else if offset < -negligible {
			t.deviation.Low = max(t.deviation.Low, -max(offset-walls.least[k]-kept*p.car.Margin, 0))
		}
	}
}

// limitTowardHazard narrows a path's allowed deviation for a hazard that it is about to pass, at that offset of a knot.
func (p *Planner) limitTowardHazard(t *path, h passing, k int, offset float64) {
	walls, apart := &p.emptyRoad.walls, h.apart(k, offset, h.side)
	left, toward := h.side == passLeft, max(apart-p.car.Margin/2, 0)
	if !h.moving {
		left = offset > h.left[k]
	}
	switch {
	case apart <= 0:
	case left:
		t.deviation.Low = max(t.deviation.Low, -toward)
	default:
		t.deviation.High = min(t.deviation.High, toward)
	}
	// The rollouts fear a dynamic obstacle more than the edge, and would shy into that.
	if h.moving && left {
		t.deviation.High = min(t.deviation.High, max(walls.most[k]-offset-p.car.Margin, 0))
	} else if h.moving {
		t.deviation.Low = max(t.deviation.Low, -max(offset-walls.least[k]-p.car.Margin, 0))
	}
}

// Confine keeps an offset from the detour out of the margin of what the car is about to pass.
// A car that has run wide of the detour, or is near the edge, may aim farther back.
func (p *Planner) Confine(offset float64) float64 {
	const gain = 4
	walls, deviation := &p.emptyRoad.walls, p.best.deviation
	// Among other cars the plan holds only if the car is where it says. The rollouts know nothing of that.
	if slices.ContainsFunc(p.field.DynamicObstacles(), func(m obstacle.Dynamic) bool { return p.distanceTo(m.Along) < p.ahead(knots/2) }) {
		deviation = obstacle.Span{Low: max(deviation.Low, -p.car.Margin/8), High: min(deviation.High, p.car.Margin/8)}
	}
	trackingError := p.trackingError()
	here := p.best.offsets[2] + trackingError
	deviation.Low -= gain * (max(trackingError, 0) + max(p.car.Margin/2-(walls.most[2]-here), 0))
	deviation.High += gain * (max(-trackingError, 0) + max(p.car.Margin/2-(here-walls.least[2]), 0))
	return num.Clamp(offset, deviation.Low, deviation.High)
}
