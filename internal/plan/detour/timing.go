package detour

import "math"

// schedule finds a path's curvatures, the speeds that it allows, and when the car reaches each knot.
// The car follows the dynamic obstacles that it waits for.
func (p *Planner) schedule(t *path) {
	const (
		attained   = 0.99 // of the allowed speed
		driveShare = 0.6  // of the limit, which motor and speed loop seldom reach
		crawl      = 0.4  // m/s
	)
	road, o := &p.emptyRoad, &t.offsets
	square := road.speed[knots-1] * road.speed[knots-1]
	for k := knots - 2; k >= 1; k-- {
		at := p.station(k)
		t.curvature[k], t.length[k] = p.shifted(at, o[k], (o[k+1]-o[k-1])/(2*p.step), (o[k-1]-2*o[k]+o[k+1])/(p.step*p.step))
		t.added[k] = t.curvature[k] - p.Road.Stations[at].Curvature
		square = min(road.limits[k].BrakingStep(square, t.curvature[k], t.length[k]*p.step), t.limit[k]*t.limit[k])
		t.allowed[k] = square
	}

	speed, elapsed := max(p.VX, 0), 0.0
	t.time[1], t.speed[1], t.following[1], t.reached = 0, speed, p.followingSpeed(1, 0), knots-1
	for k := 2; k < knots-1; k++ {
		way, lim := t.length[k]*min(p.ahead(k), p.step), &road.limits[k]
		use := speed * speed * t.curvature[k] / (1.15 * lim.Lateral)
		spare := max(1-use*use, 0.1)
		drive := driveShare * lim.Drive * spare
		square = min(speed*speed+2*way*drive, attained*attained*t.allowed[k])
		t.following[k] = p.followingSpeed(k, elapsed+way/max(speed, 1))
		square = min(square, t.following[k]*t.following[k])
		if elapsed < reaction {
			square = max(square, speed*speed)
		}
		square = max(square, speed*speed-2*way*p.HardBraking*max(spare, 0.5))
		if square < crawl*crawl && speed*speed+2*way*drive > square || p.ahead(k-1) > t.staticStop+p.car.Length {
			t.reached = min(t.reached, k+1)
		}
		next := math.Sqrt(max(square, crawl*crawl))
		elapsed += 2 * way / (speed + next)
		speed, t.time[k], t.speed[k] = next, elapsed, next
	}
}

// followingSpeed returns the speed at a knot, at a time, that keeps the car safely behind all that it follows.
func (p *Planner) followingSpeed(knot int, seconds float64) float64 {
	least := math.Inf(1)
	for i := range p.hazards {
		if h := &p.hazards[i]; h.moving && h.option == wait {
			least = min(least, p.safeSpeed(h.stopAt(seconds)-max(p.ahead(knot), 0)))
		}
	}
	return least
}

// safeSpeed returns the speed from which the car stops within a distance, if it must first notice that another brakes.
func (p *Planner) safeSpeed(distance float64) float64 {
	const delay = reaction + 0.13 // s
	lost := p.HardBraking * delay
	return math.Sqrt(lost*lost+2*p.HardBraking*max(distance, 0)) - lost
}

// stopAt returns what stop will be after some seconds, from where the car is now.
func (h *hazard) stopAt(seconds float64) float64 {
	const soon = 0.5 // s, within which it is not trusted to speed up, nor to be there if it is hidden
	f := &h.forecast
	if f.Speed <= 0 || f.Unseen > 0.1 && seconds < soon {
		return h.stop
	}
	place, speed := f.at(seconds)
	if seconds < soon {
		speed = min(speed, f.Speed)
	}
	return h.stop + max(place.Low-f.places[0].Low+(speed*speed-f.Speed*f.Speed)/(2*rivalBraking), 0)
}

// pointOfNoReturn returns where a path would meet a dynamic obstacle that braked to rest at the first
// moment at which the car could no longer stop behind it. From there on, the path must be out of its lane.
func (p *Planner) pointOfNoReturn(t *path, h *hazard) float64 {
	const trusted = 0.7 // s more, while no car has been seen to brake hard
	for k := 2; k < t.reached && h.option != wait && h.forecast.Speed > oncoming; k++ {
		if contact := h.stopAt(t.time[k]) + h.gap; t.speed[k] > p.safeSpeed(contact-p.ahead(k)) {
			if !p.field.BrakingSeen() && h.forecast.SpeedError < 1.5*steadySpeed {
				return contact + trusted*t.speed[k]
			}
			return contact
		}
	}
	return math.Inf(1)
}
