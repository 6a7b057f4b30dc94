package detour

// What a path is charged besides its time, in s.
const (
	hysteresis     = 0.15 // that another choice must gain, so that the car does not dither
	followingCost  = 1.5
	forbiddenCost  = 12 // for a pass against the rules, which only avoiding a contact is worth
	standingCost   = 8
	overspeedCost  = 4   // for the square of each m/s that the car is too fast for it
	touchCost      = 150 // for each m that it comes too near
	contactCost    = 25  // for driving on into a contact, where braking would soften it
	narrownessCost = 2   // for each m of margin that it lacks
	lockCost       = 40  // for each 1/m beyond full lock
	tightCost      = 1.5 // and beyond an easy share of it
)

// minStaticGap is the least room on each side that the car passes a static obstacle with, in m.
const minStaticGap = 0.05

// A pass of a dynamic obstacle that has begun goes on with this share of its least room.
const begunShare = 0.65

// leastRoom returns the room on each side that the car needs to pass at a knot, in m. The faster it is, the less exactly it steers.
func (p *Planner) leastRoom(knot int) float64 { return 0.065 + 0.012*p.emptyRoad.speed[knot] }

// choose solves for the options in force, and lets others challenge them: one
// in each tick, or all if a hazard is new or the path is in trouble.
func (p *Planner) choose() {
	const urgent = 3 // the nearest hazards
	p.try(p.best)
	if p.troubled++; p.best.penalty < followingCost/2 {
		p.troubled = 0
	}
	others := 2 * len(p.hazards)
	p.turn++
	for n := range others {
		h := &p.hazards[n/2]
		due := n == p.turn%others || p.best.followed == h && n%2 == p.turn%2
		if !h.fresh && !due && (p.best.penalty == 0 || n >= 2*urgent) {
			continue
		}
		was := h.option
		h.option = [...][2]option{passLeft: {passRight, wait}, passRight: {passLeft, wait}, wait: {passLeft, passRight}}[was][n%2]
		if !p.tryAlternative(h, was) {
			h.option = was
		}
	}
	for i := range p.hazards {
		if h := &p.hazards[i]; h.moving {
			h.begun, h.first, h.last = h.option != wait, 0, 0
			p.meet(h, p.best, 0)
		}
	}
}

// tryAlternative reports whether a hazard's new option gives a better path, which it then keeps.
func (p *Planner) tryAlternative(h *hazard, was option) bool {
	const patience = 4 // ticks
	calm := p.best.penalty == 0
	switch {
	case h.moving && h.option == wait && h.begun && p.troubled < patience && (h.pulledOut || p.best.penalty < contactCost): // one noisy scan is no reason to give up
		return false
	case h.moving && was != wait && h.option != wait && calm && h.ahead < 3*p.car.Length: // it is too near to cross behind
		return false
	case !h.moving && (h.option == wait && calm || h.option != wait && !h.beside && !p.emptyRoad.walls.admits(h, h.option)):
		return false
	}
	begun := h.begun
	h.begun, p.trial.offsets = false, p.best.offsets
	p.try(p.trial)
	gain := p.best.cost - p.trial.cost
	if gain <= 0 || gain < hysteresis && !h.fresh && was != wait || h.moving && calm && p.trial.penalty > followingCost/2 {
		h.begun = begun
		return false
	}
	p.best, p.trial = p.trial, p.best
	return true
}

// try makes a path that obeys each hazard's option, as far as there is room. Where the car meets
// what moves depends on the path's speeds, and those on the path, so the two are found in turn.
func (p *Planner) try(t *path) {
	const rounds = 4
	t.open()
	static := p.emptyRoad.walls
	var storage [maxHazards]passing
	passed := p.avoidStatic(t, &static, storage[:0])
	fixed := len(passed)
	for i := range p.hazards {
		if h := &p.hazards[i]; h.moving {
			side := h.option
			if h.option == wait {
				p.follow(h, t)
			}
			if h.beside || side == wait { // the side is settled
				side = h.sideOf(p.offset)
			}
			passed = append(passed, passing{h, side})
		}
	}
	c, dynamic := static, passed[fixed:]
	if len(dynamic) > 0 {
		p.limitSpeed(t, &c, passed[:fixed])
	}
	for _, h := range dynamic {
		h.first, h.last = 0, 0
	}
	for round := range rounds {
		grown := round == 0
		for _, h := range dynamic {
			grown = p.meet(h.hazard, t, 1) || grown
		}
		if !grown {
			break
		}
		c = static
		for _, h := range dynamic {
			c.narrow(h.hazard, h.side)
		}
		p.optimise(t, &c)
		p.limitSpeed(t, &c, passed)
	}
	for _, h := range dynamic {
		h.first, h.last = 0, 0
		p.meet(h.hazard, t, 0)
	}
	p.evaluate(t, passed)
}

// avoidStatic narrows the corridor for the static hazards that are passed, which it appends, and stops the path before the others.
func (p *Planner) avoidStatic(t *path, c *corridor, passed []passing) []passing {
	for i := range p.hazards {
		h := &p.hazards[i]
		if h.moving || p.ahead(h.first) > t.Stop+2*p.car.Length {
			continue
		}
		side := h.option
		if h.beside {
			side = h.sideOf(p.offset)
		}
		fits := side != wait && c.admits(h, side)
		if h.option == wait || !fits {
			p.standBefore(h, t, c)
		}
		if fits || h.beside && h.last <= held {
			c.narrow(h, side)
			passed = append(passed, passing{h, side})
		}
	}
	t.staticStop = t.Stop
	return passed
}

func (p *Planner) standBefore(h *hazard, t *path, c *corridor) {
	if h.last <= held { // the car is all but past it
		return
	}
	if speed := max(p.VX, 0); speed > 1 && speed*(reaction+speed/(2*p.HardBraking)) > h.ahead-p.car.Length/2 {
		t.penalty += contactCost
	}
	reason := Blocked
	if c.admits(h, passLeft) || c.admits(h, passRight) {
		reason = TooNear
	}
	// Standing farther on costs less, or two waits would each hide what ending the other gains.
	if t.cost += standingCost * (1 - 0.5*float64(h.first)/knots); h.stop < t.Stop {
		t.Way = Way{h.stop, reason}
	}
}

func (p *Planner) follow(h *hazard, t *path) {
	if t.cost += followingCost; t.followed == nil || h.stop < t.followed.stop {
		t.followed = h
	}
	if h.stop < t.Stop {
		t.Way = Way{h.stop, Following}
	}
}
