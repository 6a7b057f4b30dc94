package detour

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/kernel"
)

// Bend lays the detour over the line's curvatures and speeds, which start at the
// station at the car, and returns where the car is in relation to it.
func (p *Planner) Bend(curves, speeds []float32, place kernel.CarPlace) kernel.CarPlace {
	const crawl = 0.6 // m/s, at which the car may go where it cannot see
	r, t := p.Road, p.best
	blind, end := p.visibility.free-p.car.Length, p.reach()
	perStep := 1 / p.step
	ahead, count := -place.Along, 0 // along the line
	for ; count < min(len(curves), len(p.laid))-1 && ahead < end; count++ {
		at, length := min((ahead+p.past)*perStep, knots-2), 1.0
		station := r.Index(p.along + ahead)
		p.laid[count] = int32(station)
		if k := max(int(at), 1); p.bent && k < knots-2 {
			share := at - float64(k)
			curves[count] = float32(r.Stations[station].Curvature + t.added[k] + share*(t.added[k+1]-t.added[k]))
			length = t.length[k]
		}
		speeds[count] = float32(min(t.limit[int(at+0.5)], t.followingAt(at), p.Limits.TopSpeed))
		ahead += r.Spacing / length
	}
	if ahead >= t.staticStop {
		clear(speeds[count:])
	} else if ahead >= blind {
		for i := count; i < len(speeds); i++ {
			speeds[i] = min(speeds[i], crawl)
		}
	}
	square := float64(speeds[count]) * float64(speeds[count])
	for i := count - 1; i >= 0; i-- {
		square = p.limitsAt(int(p.laid[i])).BrakingStep(square, float64(curves[i]), r.Spacing)
		if limit := float64(speeds[i]); square > limit*limit {
			square = limit * limit
		}
		speeds[i] = float32(math.Sqrt(square))
	}
	if p.bent {
		offset, slope := spline(&t.offsets, p.past/p.step)
		turn := math.Atan(slope / p.step * r.Stretch(p.along, offset))
		place.Offset, place.Heading = (place.Offset-offset)*math.Cos(turn), vehicle.WrapAngle(place.Heading-turn)
	}
	return place
}

// followingAt returns the speed limit behind other cars at a place that is given in knots.
func (t *path) followingAt(at float64) float64 {
	if t.followed == nil {
		return math.Inf(1)
	}
	k := min(max(int(at), 1), knots-3)
	return t.following[k] + num.Clamp(at-float64(k), 0, 1)*(t.following[k+1]-t.following[k])
}

// reach returns how far ahead the detour, a limit or a stop makes a difference.
func (p *Planner) reach() float64 {
	if end := min(p.best.staticStop, p.visibility.free-p.car.Length); !math.IsInf(end, 1) {
		return end
	}
	k := knots - 2
	for p.best.followed == nil && k > held && math.Abs(p.best.offsets[k]) < negligible && p.best.limit[k] > p.Limits.TopSpeed {
		k--
	}
	return p.ahead(k + 1)
}

// Urgency runs from 0, while the limits' braking stops the car before anything that is in its way, to 1.
func (p *Planner) Urgency() float64 {
	const delay, begins, full = 0.1, 0.8, 1.15 // s, and shares of the braking
	t, speed := p.best, max(p.VX, 0)
	room := min(t.staticStop+p.car.Length, p.visibility.unverified-p.car.Length/2)
	if h := t.followed; h != nil && (!h.pulledOut || t.penalty > 0) {
		room = min(room, (h.stop+min(h.gap, p.car.Length)/2)*p.HardBraking/p.Limits.Braking)
	}
	room = max(room-delay*speed, 0.05)
	return num.Clamp((speed*speed/(2*p.Limits.Braking*room)-begins)/(full-begins), 0, 1)
}

// Bent reports whether the path leaves the line.
func (p *Planner) Bent() bool { return p.bent }

// Idle reports whether the line and its speeds stand as they are.
func (p *Planner) Idle() bool {
	return !p.bent && len(p.hazards) == 0 && math.IsInf(p.visibility.free, 1)
}

// PlaceObstacles gives each step of the rollouts the points of obstacles that are nearest to
// where the car is expected then. speeds are the limits along the path, and every stride steps one is charged.
func (p *Planner) PlaceObstacles(steps []kernel.ObstaclePoints, stride int, dt float64, speeds []float32) {
	r, lim := p.Road, p.Limits
	ahead, speed := 0.0, max(p.VX, 0)
	for i := range steps {
		steps[i].Clear()
		if len(p.hazards) == 0 {
			continue
		}
		limit := float64(speeds[min(int(ahead/r.Spacing), len(speeds)-1)])
		speed = max(min(speed+dt*lim.Drive, limit), speed-dt*lim.Braking)
		ahead += dt * speed
		if (len(steps)-1-i)%stride != 0 {
			continue
		}
		offset := p.best.offsets[min(int((ahead+p.past)/p.step+0.5), knots-1)]
		// Rollouts lag behind the limit, and never lead it.
		behind, before := ahead*0.85-p.car.Length, ahead+p.car.Length
		if p.best.Reason == Blocked { // a few points of a wall would show gaps that it does not have
			before = min(before, p.best.Stop+p.car.Length)
		}
		for _, m := range p.near {
			if across := math.Abs(m.Offset - offset); m.ahead > behind && m.ahead < before && across < 1.5*p.car.Length {
				steps[i].Add(m.X, m.Y, across+math.Abs(m.ahead-ahead)/4)
			}
		}
		for j := range p.hazards {
			if h := &p.hazards[j]; h.moving {
				p.placeLane(&steps[i], h, ahead)
			}
		}
	}
}

// placeLane gives a step the edge of a dynamic obstacle's lane, where the detour is level with it near a distance ahead.
func (p *Planner) placeLane(step *kernel.ObstaclePoints, h *hazard, ahead float64) {
	middle := int((ahead + p.past) / p.step)
	for k := max(h.first, middle-2); k < min(h.last, middle+3); k++ {
		offset := p.best.offsets[k]
		edge := h.left[k] - p.car.Width/2
		if offset < (h.left[k]+h.right[k])/2 {
			edge = h.right[k] + p.car.Width/2
		}
		if !math.IsInf(edge, 0) {
			at := p.Road.Sections[p.station(k)].Beside(edge)
			step.Add(at.X, at.Y, math.Abs(edge-offset))
		}
	}
}
