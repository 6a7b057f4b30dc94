package detour

import (
	"math"
	"time"
)

// Trust says what counts as free without being seen.
type Trust uint8

// The degrees of trust.
const (
	Nothing Trust = iota
	LastLap       // what was free on the last lap
	Closed        // all the track
)

// visibility is how far the path is known to be free.
type visibility struct {
	stations   []observation
	driven     float64 // m along the line
	along      float64
	free       float64 // m ahead of the car
	unverified float64 // m to an obstacle whose gap is not in view
}

// observation is when a station was last seen to be free.
type observation struct {
	at     time.Duration
	driven float64
}

func newVisibility(stations int) visibility {
	return visibility{stations: make([]observation, stations)}
}

func (s *visibility) forget() {
	for i := range s.stations {
		s.stations[i] = observation{driven: math.Inf(-1)}
	}
}

// updateVisibility finds how far the path is free.
func (p *Planner) updateVisibility() {
	s, r := &p.visibility, p.Road
	s.driven, s.along, s.free = s.driven+r.Ahead(s.along, p.along), p.along, math.Inf(1)
	p.distrustHidden()
	if s.unverified = s.free; p.Trust != Closed {
		p.findFreeDistance()
	}
	// What has begun to come out from behind a corner may be a wall, whatever was there before.
	for i := range p.hazards {
		if h := &p.hazards[i]; h.recent && !h.beside && p.best.Stop > h.stop {
			k := min(int((h.ahead+p.past)/p.step)+2, knots-1)
			if !p.field.ShowsFree(r.Sections[p.station(k)].Beside(p.best.offsets[k])) {
				s.free, s.unverified = min(s.free, h.ahead), min(s.unverified, h.ahead)
			}
		}
	}
}

// findFreeDistance goes along the path until it is neither in view nor remembered.
func (p *Planner) findFreeDistance() {
	const memory = 500 * time.Millisecond
	s, r := &p.visibility, p.Road
	// The lidar cannot see under the car, and a dynamic obstacle hides the road that it has just shown to be free.
	given := p.car.Length
	lapAgo, now := s.driven-1.1*r.Length(), observation{p.field.At(), s.driven}
	needed := min(p.Limits.TopSpeed*(1+p.Limits.TopSpeed/p.Limits.Braking), r.Length())
	for k := 1; p.ahead(k) < needed; k++ {
		at := p.station(k)
		last := s.stations[at]
		switch {
		case p.ahead(k) < p.car.Length:
		case p.Trust == LastLap && last.driven > lapAgo:
			continue
		case now.at-last.at < memory/2 && last.driven > lapAgo:
			continue
		case p.field.ShowsFree(r.Sections[at].Beside(p.best.offsets[min(k, knots-1)])):
		case now.at-last.at < memory && last.driven > lapAgo:
			continue
		default:
			if given = max(given, p.occludedFree(k)); p.ahead(k) < given {
				continue
			}
			s.free = p.ahead(k - 1)
			return
		}
		for i := range p.stride {
			s.stations[r.Wrap(at-i)] = now
		}
	}
}

// occludedFree returns how far the road counts as free because it is occluded by a dynamic obstacle in sight, which is near a knot or before it.
func (p *Planner) occludedFree(knot int) (reach float64) {
	for _, m := range p.field.DynamicObstacles() {
		if ahead := p.distanceTo(m.Along); m.Unseen == 0 && m.Speed > 0 && ahead-m.Length < p.ahead(knot) {
			reach = max(reach, ahead+m.Speed*m.Speed/(2*p.Limits.Braking)+3*p.car.Length)
		}
	}
	return reach
}

// distrustHidden forgets that the road was free where a car that has gone out of view may have braked to rest.
func (p *Planner) distrustHidden() {
	const blink, while = 0.1, 0.3 // s unseen
	for _, m := range p.field.DynamicObstacles() {
		if m.Unseen < blink || m.Unseen > while || m.Speed < 0 || p.distanceTo(m.LastSeen) < 0 {
			continue
		}
		for s := 0.0; s < m.Speed*m.Speed/(2*p.Limits.Braking)+m.Length; s += p.Road.Spacing {
			if o := &p.visibility.stations[p.Road.Index(m.LastSeen+s)]; p.field.At()-o.at > time.Second {
				o.driven = math.Inf(-1)
			}
		}
	}
}
