package detour

import (
	"math"
	"slices"
)

// Shares of the nominal lock. A real car's is often far less, and no pass is worth finding out.
const easyLock, passingLock = 0.55, 0.72

// offsetAt returns the path's offset at a knot, which the spline smooths from its neighbours.
func (t *path) offsetAt(k int) float64 {
	return (t.offsets[k-1] + 4*t.offsets[k] + t.offsets[k+1]) / 6
}

// limitSpeed slows the car beside the hazards that it passes, the more the less room it has there, and schedules the path.
func (p *Planner) limitSpeed(t *path, c *corridor, passed []passing) {
	const (
		minSpeed                = 0.8   // m/s with no room, above the hazard's own speed
		leaving                 = 2.2   // m/s, likewise, once the car is level with it
		staticGain, dynamicGain = 28, 8 // m/s for each m of room
	)
	t.unlimit()
	for _, h := range passed {
		for k := max(h.first, 2); k < min(h.last, knots-1); k++ {
			offset := t.offsetAt(k)
			apart := h.apart(k, offset, h.side)
			room, slack := max(min(apart, offset-c.least[k], c.most[k]-offset), 0), max(apart-h.margin[k], 0)
			switch {
			case slack > h.margin[k]:
			case h.moving && h.beside: // a gap that closes is best left soon
				t.limit[k] = min(t.limit[k], h.speed[k]+max(leaving, minSpeed+dynamicGain*(room+slack)))
			case h.moving:
				t.limit[k] = min(t.limit[k], minSpeed+h.speed[k]+dynamicGain*(room+slack))
			default:
				t.limit[k] = min(t.limit[k], minSpeed+staticGain*room)
			}
		}
	}
	p.schedule(t)
}

// evaluate adds a path's time and its troubles to its cost.
func (p *Planner) evaluate(t *path, passed []passing) {
	const tolerated = 0.25 // m/s
	for _, h := range passed {
		p.evaluatePass(t, h)
	}
	p.limitTowardEdge(t)
	p.evaluateSteering(t, passed)
	allowed := math.Sqrt(min(t.allowed[2], 2*p.Limits.Braking*max(t.staticStop+p.car.Length, 0)))
	over := max(min(p.VX, p.emptyRoad.speed[2])-allowed-tolerated, 0)
	t.penalty += overspeedCost * over * over
	t.cost += t.penalty + t.time[knots-2]
}

// evaluatePass charges for the room that a path lacks beside a hazard.
func (p *Planner) evaluatePass(t *path, h passing) {
	const nearMiss, scant = 0.03, 0.12 // m
	walls, tightest, lacking := &p.emptyRoad.walls, p.car.Margin, 0.0
	for k := max(h.first, 2); k < min(h.last, knots-1); k++ {
		offset := t.offsetAt(k)
		room, need := h.apart(k, offset, h.side), nearMiss
		if math.IsInf(room, 1) {
			continue
		}
		if p.soon(k) {
			p.limitTowardHazard(t, h, k, offset)
		}
		if h.moving {
			// Where the road is narrow of itself, the pass is not to blame.
			need = p.leastRoom(k)
			room = min(room, max(walls.most[k], need)-offset, offset-min(walls.least[k], -need))
			if h.begun || h.option == wait {
				need *= begunShare
			}
		}
		tightest, lacking = min(tightest, room), max(lacking, need-room)
	}
	if h.moving {
		p.evaluateOvertaking(t, h.hazard, lacking > 0)
		// In the other's lane, braking is best even if it comes too late. Beside it, braking can itself keep the car in a gap that closes.
		if tightest < 0 && (h.option != wait && h.ahead > -p.car.Length/4 || h.option == wait && h.pulledOut) {
			t.penalty += 10 * contactCost
		}
	}
	t.cost += narrownessCost * (p.car.Margin - tightest + 5*max(scant-tightest, 0))
	t.penalty += touchCost * lacking
}

// evaluateOvertaking charges for a pass that is not allowed, or that does not end, and notes why the car might follow instead.
func (p *Planner) evaluateOvertaking(t *path, h *hazard, narrow bool) {
	const erratic = 0.2 // m of LaneError
	if h.option == wait {
		return
	}
	behind := h.forecast.places[0].High > 0
	unmet := h.first == h.last
	unfinished := !unmet && h.forecast.Speed > 0 &&
		(h.last >= t.reached || t.time[h.last] >= forecastSteps*forecastStep)
	switch rule := p.forbids(h); {
	case rule != Passing:
		h.noPass, t.penalty = rule, t.penalty+forbiddenCost
	case behind && (unmet || unfinished) && !narrow:
		h.noPass, t.penalty = TooFast, t.penalty+2*followingCost
	case h.forecast.LaneError > erratic:
		h.noPass = Erratic
	default:
		h.noPass = NoRoom
	}
}

// evaluateSteering charges for bends that are tighter than the line's, and than the car can or should take.
func (p *Planner) evaluateSteering(t *path, passed []passing) {
	var tight, risky, impossible row
	for k := 2; k < knots-1 && p.ahead(k) < t.staticStop+p.car.Length; k++ {
		beyond := func(share float64) float64 {
			return max(math.Abs(t.curvature[k])-max(share*p.Lock, 1.1*p.emptyRoad.curvature[k]), 0)
		}
		tight[k], risky[k], impossible[k] = beyond(easyLock), beyond(passingLock), beyond(1)
	}
	t.cost += tightCost * slices.Max(tight[:])
	for _, h := range passed {
		if h.first == h.last || h.ahead < 0 {
			continue
		}
		// Waiting or backing up helps only with a swerve that lies just ahead, and before the hazard.
		if h.ahead < 4*p.car.Length {
			t.penalty += lockCost * slices.Max(impossible[:min(h.first+2, knots)])
		}
		if bends := &risky; h.moving && !h.beside {
			if h.begun {
				bends = &impossible
			}
			t.penalty += lockCost * slices.Max(bends[h.first:h.last])
		}
	}
}
