package detour

import (
	"math"
	"slices"
)

// What a path is charged besides its time, in s.
const (
	loyalty        = 0.15 // that another choice must gain, so that the car does not dither
	followingCost  = 2
	standingCost   = 8
	overspeedCost  = 4   // for the square of each m/s that the car is too fast for it
	touchCost      = 150 // for each m that it comes too near
	narrownessCost = 2   // for each m of margin that it lacks
	lockCost       = 40  // for each 1/m beyond full lock
	tightCost      = 1.5 // and beyond half of it
)

// The least room on each side that the car passes with, in m.
const leastStill, leastMoving = 0.05, 0.1

// choose solves for the options in force, and lets others challenge them: one
// in each tick, or all if a hazard is new or the path is in trouble.
func (p *Planner) choose() {
	const urgent = 3 // the nearest hazards
	p.try(p.best)
	others := 2 * len(p.hazards)
	p.turn++
	for n := range others {
		h := &p.hazards[n/2]
		if !h.fresh && n != p.turn%others && (p.best.strain == 0 || n >= 2*urgent) {
			continue
		}
		was := h.option
		h.option = [...][2]option{passLeft: {passRight, wait}, passRight: {passLeft, wait}, wait: {passLeft, passRight}}[was][n%2]
		if !p.challenge(h, was) {
			h.option = was
		}
	}
}

// challenge reports whether a hazard's new option gives a better path, which it then keeps.
func (p *Planner) challenge(h *hazard, was option) bool {
	if h.option == wait && p.best.strain == 0 || h.option != wait && !h.beside && !p.ground.walls.admits(h, h.option) {
		return false
	}
	p.trial.offsets = p.best.offsets
	p.try(p.trial)
	gain := p.best.cost - p.trial.cost
	if gain <= 0 || gain < loyalty && !h.fresh && was != wait {
		return false
	}
	p.best, p.trial = p.trial, p.best
	return true
}

// try makes a path that obeys each hazard's option, as far as there is room.
func (p *Planner) try(t *path) {
	t.open()
	c := p.ground.walls
	var passed [maxHazards]*hazard
	count := 0
	for i := range p.hazards {
		h := &p.hazards[i]
		if t.Reason >= Blocked && p.ahead(h.first) > t.Stop+2*p.car.Length && !h.moving {
			continue
		}
		side := h.option
		if h.beside { // the side is settled
			if side = passRight; p.offset > h.offset {
				side = passLeft
			}
		}
		fits := side != wait && c.admits(h, side)
		if h.option == wait || !fits {
			p.waitFor(h, t, &c)
		}
		if fits || h.beside && (h.moving || h.last <= held || c.admits(h, side)) {
			c.narrow(h, side)
			passed[count], count = h, count+1
		}
	}
	p.relax(&t.offsets, &c)
	p.price(t, &c, passed[:count])
}

func (p *Planner) waitFor(h *hazard, t *path, c *corridor) {
	reason, cost := Blocked, float64(standingCost)
	switch {
	case h.moving && h.ahead < -p.car.Length/2, !h.moving && h.last <= held: // the car is ahead, and is best off going on
		return
	case h.moving && h.first == h.last:
		reason, cost = Following, 0
	case h.moving:
		reason, cost = Following, followingCost
	case c.admits(h, passLeft) || c.admits(h, passRight):
		reason = TooNear
	}
	if t.cost += cost; h.stop < t.Stop {
		t.Way = Way{h.stop, reason}
	}
}

// price limits the path's speed beside the hazards that it passes, and adds its time and its troubles to its cost.
func (p *Planner) price(t *path, c *corridor, passed []*hazard) {
	const (
		stillSpeed, stillGain   = 0.8, 28 // m/s with no room, and for each m of it
		movingSpeed, movingGain = 0.8, 6  // the same, above a mover's
		graze                   = 0.03    // m
		soon                    = 0.4     // s
	)
	for _, h := range passed {
		tightest := p.car.Margin
		for k := max(h.first, 2); k < min(h.last, knots-1); k++ {
			offset := (t.offsets[k-1] + 4*t.offsets[k] + t.offsets[k+1]) / 6
			apart := max(offset-h.left[k], h.right[k]-offset)
			tightest = min(tightest, apart)
			if slack := max(apart-h.margin[k], 0); p.ahead(k) < p.car.Length+soon*p.VX && offset > h.left[k] {
				t.leeway.Low = max(t.leeway.Low, -slack)
			} else if p.ahead(k) < p.car.Length+soon*p.VX && offset < h.right[k] {
				t.leeway.High = min(t.leeway.High, slack)
			}
			if apart > 2*h.margin[k] {
				continue
			}
			room := min(apart, offset-c.least[k], c.most[k]-offset)
			if h.moving {
				t.limit[k] = min(t.limit[k], h.speed[k]+movingSpeed+movingGain*room+movingGain*max(apart-h.margin[k], 0))
			} else {
				t.limit[k] = min(t.limit[k], stillSpeed+stillGain*max(room, 0))
			}
			t.limit[k] = max(t.limit[k], stillSpeed)
		}
		t.cost += narrownessCost * (p.car.Margin - tightest)
		t.strain += touchCost * max(graze-tightest, 0)
	}

	var speeds, lengths row
	const easyLock = 0.55 // of the nominal one; a real car's is often far less, and no pass is worth finding out
	var tight row
	square, sharpest := p.ground.speed[knots-1]*p.ground.speed[knots-1], 0.0
	for k := knots - 2; k >= 1; k-- {
		o := &t.offsets
		curvature, length := p.shifted(p.station(k), o[k], (o[k+1]-o[k-1])/(2*p.step), (o[k-1]-2*o[k]+o[k+1])/(p.step*p.step))
		t.added[k], t.length[k] = curvature-p.Road.Stations[p.station(k)].Curvature, length
		if k == 1 {
			break
		}
		curvature, lengths[k] = math.Abs(curvature), length*p.step
		square = min(slowing(square, curvature, lengths[k], p.Limits), t.limit[k]*t.limit[k])
		speeds[k] = square
		if p.ahead(k) < t.Stop+p.car.Length {
			sharpest = max(sharpest, curvature-max(p.Lock, 1.1*p.ground.curvature[k]))
			tight[k] = max(curvature-max(easyLock*p.Lock, 1.1*p.ground.curvature[k]), 0)
		}
	}
	const tolerated = 0.25 // m/s
	allowed := math.Sqrt(min(square, 2*p.Limits.Braking*max(t.Stop+p.car.Length, 0)))
	over := max(min(p.VX, p.ground.speed[2])-allowed-tolerated, 0)
	t.strain += overspeedCost*over*over + lockCost*sharpest
	for _, h := range passed {
		if from := h.first + held; h.moving && !h.beside && from < h.last { // past the pulling out
			t.strain += lockCost * slices.Max(tight[from:h.last])
		}
	}
	t.cost += t.strain + tightCost*slices.Max(tight[:])

	square = p.VX * p.VX
	for k := 2; k < knots-1; k++ {
		square = min(square+2*lengths[k]*p.Limits.Drive, speeds[k])
		t.cost += lengths[k] / math.Sqrt(square)
	}
}
