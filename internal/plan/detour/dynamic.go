package detour

import (
	"math"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/world/obstacle"
)

const (
	// A dynamic obstacle is predicted for this many steps of this many seconds.
	forecastSteps, forecastStep = 40, 0.2
	// rivalBraking is the least that one is taken to be capable of, in m/s².
	rivalBraking = 6
	// steadySpeed is the SpeedError that any car shows, in m/s.
	steadySpeed = 0.5
	// oncoming is the speed toward the car that is more than noise, in m/s.
	oncoming = 0.3
	// reaction is the time from a change of plan to its effect, in s.
	reaction = 0.15
)

// forecast is where a dynamic obstacle's middle will be at each step, in m ahead of where the car is now.
type forecast struct {
	*obstacle.Dynamic
	places [forecastSteps + 1]obstacle.Span
}

// at returns its place and its speed at a time.
func (f *forecast) at(seconds float64) (obstacle.Span, float64) {
	seconds = min(seconds, forecastSteps*forecastStep)
	i := min(int(seconds/forecastStep), forecastSteps-1)
	from, to, share := f.places[i], f.places[i+1], seconds/forecastStep-float64(i)
	place := obstacle.Span{Low: from.Low + share*(to.Low-from.Low), High: from.High + share*(to.High-from.High)}
	return place, (to.Low - from.Low) / forecastStep
}

// addDynamic makes a hazard of what moves near the car.
func (p *Planner) addDynamic(m *obstacle.Dynamic) {
	middle := p.distanceTo(m.Along + m.Speed*p.age())
	if middle > p.ahead(knots-1) || middle < -(m.Length+p.car.Length)/2-p.car.Length {
		return
	}
	h, lane := p.newHazard(), m.Lane(p.Road, m.Along)
	h.moving, h.ahead, h.along, h.offset = true, middle-m.Length/2, m.Along, (lane.Low+lane.High)/2
	h.beside, h.recent = h.ahead < p.car.Length/2, false
	h.pulledOut = math.Abs(p.offset-h.offset) > (lane.High-lane.Low+p.car.Width)/2
	h.id, h.forecast.Dynamic = m.ID, m
	h.stop, h.gap = p.followingStop(m, h.ahead)
	p.predict(&h.forecast, middle)
}

// followingStop returns how far the car may go, to stand behind a dynamic obstacle that brakes hard now.
// One that is hidden may have begun to when it was last seen.
func (p *Planner) followingStop(m *obstacle.Dynamic, tail float64) (stop, gap float64) {
	const brisk = 1.5 // m/s
	// Behind one that is about to stand, the car keeps room to steer round it.
	gap = p.FollowGap + max(1.4*p.car.Length-p.FollowGap, 0)*num.Clamp(1-m.Speed/brisk, 0, 1)
	stop = tail - p.car.Length/2 - gap
	if m.Speed < -oncoming { // it comes on until the car stands, and only then brakes
		return stop + m.Speed*(reaction+max(p.VX, 0)/p.Limits.Braking) - m.Speed*m.Speed/rivalBraking, gap
	}
	braking := m.Speed * m.Speed / (2 * max(p.HardBraking, rivalBraking))
	return stop - p.Road.Ahead(m.LastSeen, m.Along) - m.Speed*p.age() + max(braking, m.Vacated+m.Length/2*min(m.Unseen, 1)), gap
}

// predict moves a dynamic obstacle on at its usual speeds, to which it returns from its present one.
// One that comes this way may also stop. One that is new, or far slower than usual, may stop, or speed up again.
func (p *Planner) predict(f *forecast, middle float64) {
	const (
		settling, unusual, noise = 0.6, 0.3, 0.25 // s; of its usual speed; m/s
		known                    = 4              // samples
		restart, briskest        = 1.5, 2.5       // m/s², m/s
	)
	usual := f.SpeedAt(p.Road, f.Along)
	if f.Steady >= known && f.Speed > oncoming && f.Speed > usual-max(unusual*usual, 2*f.SpeedError) {
		excess, keep := f.Speed-usual-num.Limit(f.Speed-usual, noise), math.Exp(-forecastStep/settling)
		for i := range f.places {
			f.places[i] = obstacle.Span{Low: middle - f.Speed*f.Unseen/4, High: middle}
			middle += forecastStep * max(f.SpeedAt(p.Road, p.along+middle+forecastStep*f.Speed/2)+excess, 0)
			excess *= keep
		}
		return
	}
	place, speed := obstacle.Span{Low: middle, High: middle}, obstacle.Span{Low: f.Speed, High: f.Speed}
	if math.Abs(f.Speed) < oncoming {
		speed.Low = 0
	}
	for i := range f.places {
		f.places[i] = place
		if f.Speed < -oncoming {
			speed.High = min(speed.High+forecastStep*rivalBraking/2, 0)
		} else {
			speed = obstacle.Span{Low: max(speed.Low-forecastStep*rivalBraking/2, 0), High: min(speed.High+forecastStep*restart, max(briskest, f.Speed, min(f.Speed+briskest/2, 0.8*p.emptyRoad.speed[2])))}
		}
		place = obstacle.Span{Low: place.Low + forecastStep*speed.Low, High: place.High + forecastStep*speed.High}
	}
}

// levelWithin returns how near the middles of the car and a dynamic obstacle are at a knot, along the line, when the two may be level.
func (p *Planner) levelWithin(h *hazard, t *path, k int) float64 {
	return (h.forecast.Length+p.car.Length/t.length[k])/2 + max(h.forecast.SpeedError-steadySpeed, 0)*min(t.time[k], 1)
}

// leadIn returns the same for when the car must have pulled out. That is earlier the faster it closes in.
func (p *Planner) leadIn(h *hazard, t *path, k int) float64 {
	const gap, closing = 0.15, 0.12 // car lengths; s
	if h.option == wait {
		return p.levelWithin(h, t, k)
	}
	_, speed := h.forecast.at(t.time[k])
	return p.levelWithin(h, t, k) + gap*p.car.Length + closing*max(t.speed[k]-speed, 0)
}

// meet adds the knots at which a path is level with a dynamic obstacle, at the times that the path reaches them.
// It reports whether any is new. spare is a number of knots that are added at the end.
func (p *Planner) meet(h *hazard, t *path, spare int) (grown bool) {
	const (
		after       = 0.25 // car lengths ahead of it, before the car may cut in
		inHand      = 0.03 // s more for a pass that has yet to begin, in case it takes longer than planned
		marginShare = 0.65 // of the car's margin; the lane has its own uncertainty
	)
	if h.option == wait && !h.beside && p.stopsBehind(h) {
		return false
	}
	f, first, last, level := &h.forecast, h.first, h.last, -knots
	noReturn := p.pointOfNoReturn(t, h)
	for k := 1; k < t.reached && t.time[k] < forecastSteps*forecastStep; k++ {
		place, speed := f.at(t.time[k])
		at := p.ahead(k)
		near := at > place.Low-p.leadIn(h, t, k)
		past := place.High + p.levelWithin(h, t, k) + after*p.car.Length
		if !h.begun && h.option != wait {
			past += inHand * t.speed[k]
		}
		if (near || at > noReturn) && at < past {
			level, grown = k, grown || k < first || k >= last
		} else if k > level+spare {
			continue
		}
		// In a bend a car's corners stand out of its lane.
		half := laneUncertainty(f.Dynamic, t.time[k]) + p.car.Width/2 + p.emptyRoad.curvature[k]*p.car.Length*p.car.Length/11
		if !near { // it is enough to miss it
			half = p.car.Width/2 - p.leastRoom(k)/3
		}
		lane := f.Lane(p.Road, p.along+at)
		h.cover(k, lane.Low-half, lane.High+half)
		h.margin[k], h.speed[k] = marginShare*p.car.Margin, max(speed, 0)
		if !near {
			h.margin[k], h.speed[k] = 1.4*p.leastRoom(k), math.Inf(1)
		}
	}
	return grown
}

// stopsBehind reports whether the car can stop short of a dynamic obstacle that drives on as it does now.
func (p *Planner) stopsBehind(h *hazard) bool {
	faster := max(p.VX-h.forecast.Speed, 0)
	return h.forecast.Speed > -oncoming && faster*(reaction+faster/(2*p.HardBraking)) < h.ahead-p.car.Length/2
}

// laneUncertainty is how far outside its lane a dynamic obstacle may be after some seconds, in m.
func laneUncertainty(m *obstacle.Dynamic, seconds float64) float64 {
	const deviations, noise, checkedAt = 1.7, 0.05, 0.7 // of LaneError; m of it that the margin covers; s
	return deviations * max(m.LaneError-noise, 0) * min((seconds+m.Unseen)/checkedAt, 1)
}

// forbids returns the rule, if any, against a pass whose knots have been found. What comes this way is not overtaken.
func (p *Planner) forbids(h *hazard) NoPass {
	if h.forecast.Speed < oncoming || h.forecast.places[0].High < 0 {
		return Passing
	}
	if p.NoOvertaking {
		return Forbidden
	}
	for k := h.first; k < h.last; k++ {
		if p.Road.Sections[p.station(k)].Across.NoOvertake {
			return InZone
		}
	}
	return Passing
}
