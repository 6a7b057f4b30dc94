package detour

import "slices"

// What a path is charged besides its time, in s.
const (
	hysteresis     = 0.15 // that another choice must gain, so that the car does not dither
	followingCost  = 2
	standingCost   = 8
	overspeedCost  = 4   // for the square of each m/s that the car is too fast for it
	touchCost      = 150 // for each m that it comes too near
	narrownessCost = 2   // for each m of margin that it lacks
	lockCost       = 40  // for each 1/m beyond full lock
	tightCost      = 1.5 // and beyond an easy share of it
)

// The least room on each side that the car passes with, in m.
const minStaticGap, minDynamicGap = 0.05, 0.1

// choose solves for the options in force, and lets others challenge them: one
// in each tick, or all if a hazard is new or the path is in trouble.
func (p *Planner) choose() {
	const urgent = 3 // the nearest hazards
	p.try(p.best)
	others := 2 * len(p.hazards)
	p.turn++
	for n := range others {
		h := &p.hazards[n/2]
		if !h.fresh && n != p.turn%others && (p.best.penalty == 0 || n >= 2*urgent) {
			continue
		}
		was := h.option
		h.option = [...][2]option{passLeft: {passRight, wait}, passRight: {passLeft, wait}, wait: {passLeft, passRight}}[was][n%2]
		if !p.tryAlternative(h, was) {
			h.option = was
		}
	}
}

// tryAlternative reports whether a hazard's new option gives a better path, which it then keeps.
func (p *Planner) tryAlternative(h *hazard, was option) bool {
	// Only trouble is a reason to wait, or to cross behind a dynamic obstacle that is too near to brake for.
	if (h.option == wait || h.late && was != wait && !h.fresh) && p.best.penalty == 0 || h.option != wait && !h.beside && !p.emptyRoad.walls.admits(h, h.option) {
		return false
	}
	p.trial.offsets = p.best.offsets
	p.try(p.trial)
	gain := p.best.cost - p.trial.cost
	if gain <= 0 || gain < hysteresis && !h.fresh && was != wait {
		return false
	}
	p.best, p.trial = p.trial, p.best
	return true
}

// try makes a path that obeys each hazard's option, as far as there is room.
func (p *Planner) try(t *path) {
	t.open()
	c := p.emptyRoad.walls
	var passed [maxHazards]passing
	count := 0
	for i := range p.hazards {
		h := &p.hazards[i]
		if t.Reason >= Blocked && p.ahead(h.first) > t.Stop+2*p.car.Length && !h.moving {
			continue
		}
		side := h.option
		if h.beside || h.late && side == wait { // the side is settled
			if side = passRight; p.offset > h.offset {
				side = passLeft
			}
		}
		fits := side != wait && c.admits(h, side)
		if h.option == wait || !fits {
			p.waitFor(h, t, &c)
		}
		// A pass that is given up late keeps to its side while it brakes.
		if fits || h.committed || h.late && c.gap(h, side) > 0 || h.beside && (h.moving || h.last <= held || c.admits(h, side)) {
			c.narrow(h, side)
			passed[count], count = passing{h, side}, count+1
		}
	}
	p.optimise(&t.offsets, &c)
	p.evaluate(t, &c, passed[:count])
}

func (p *Planner) waitFor(h *hazard, t *path, c *corridor) {
	walls := &p.emptyRoad.walls
	// Standing farther on costs less, or two waits would each hide what ending the other gains.
	reason, cost := Blocked, standingCost*(1-0.5*float64(h.first)/knots)
	switch {
	case h.committed, h.moving && h.ahead < -p.car.Length/2, !h.moving && h.last <= held: // the car is ahead or soon will be, and is best off going on
		return
	case h.moving && h.first == h.last:
		reason, cost = Following, 0
	case h.moving:
		reason, cost = Following, followingCost
	case c.admits(h, passLeft) || c.admits(h, passRight):
		reason = TooNear
	case (walls.admits(h, passLeft) || walls.admits(h, passRight)) && !slices.Contains(c.static[h.first:h.last], true):
		reason = Following // only a dynamic obstacle shuts the gap
	}
	if t.cost += cost; h.stop < t.Stop {
		t.Way = Way{h.stop, reason}
	}
}
