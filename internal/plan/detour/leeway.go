package detour

import "dmdmpc/internal/base/num"

// soon reports whether the car is about to reach a knot.
func (p *Planner) soon(knot int) bool {
	const time = 0.4 // s
	return p.ahead(knot) < p.car.Length+time*p.VX
}

// fence narrows a path's leeway where it has used up the margin from the edge.
func (p *Planner) fence(t *path) {
	const kept = 0.7 // of the margin
	walls := &p.ground.walls
	for k := 2; k < knots && p.soon(k); k++ {
		if offset := t.offsets[k]; offset > slight {
			t.leeway.High = min(t.leeway.High, max(walls.most[k]-offset-kept*p.car.Margin, 0))
		} else if offset < -slight {
			t.leeway.Low = max(t.leeway.Low, -max(offset-walls.least[k]-kept*p.car.Margin, 0))
		}
	}
}

// hem narrows a path's leeway for a hazard that it is about to pass, at that offset of a knot.
func (p *Planner) hem(t *path, h passing, k int, offset float64) {
	walls, apart := &p.ground.walls, h.apart(k, offset, h.side)
	left, toward := h.side == passLeft, max(apart-p.car.Margin/2, 0)
	if !h.moving {
		left = offset > h.left[k]
	}
	switch {
	case apart <= 0:
	case left:
		t.leeway.Low = max(t.leeway.Low, -toward)
	default:
		t.leeway.High = min(t.leeway.High, toward)
	}
	// The rollouts fear a mover more than the edge, and would shy into that.
	if h.moving && left {
		t.leeway.High = min(t.leeway.High, max(walls.most[k]-offset-p.car.Margin, 0))
	} else if h.moving {
		t.leeway.Low = max(t.leeway.Low, -max(offset-walls.least[k]-p.car.Margin, 0))
	}
}

// Confine keeps an offset from the detour out of the margin of what the car is about to pass.
// A car that has run wide of the detour, or is near the edge, may aim farther back.
func (p *Planner) Confine(offset float64) float64 {
	const gain = 4
	walls, leeway := &p.ground.walls, p.best.leeway
	astray := p.astray()
	here := p.best.offsets[2] + astray
	leeway.Low -= gain * (max(astray, 0) + max(p.car.Margin/2-(walls.most[2]-here), 0))
	leeway.High += gain * (max(-astray, 0) + max(p.car.Margin/2-(here-walls.least[2]), 0))
	return num.Clamp(offset, leeway.Low, leeway.High)
}
