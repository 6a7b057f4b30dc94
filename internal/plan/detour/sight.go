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

// sight is how far the path is known to be free.
type sight struct {
	stations []glimpse
	driven   float64 // m along the line
	along    float64
	free     float64 // m ahead of the car
	suspect  float64 // m to an obstacle whose gap is not in view
}

// glimpse is when a station was last seen to be free.
type glimpse struct {
	at     time.Duration
	driven float64
}

func newSight(stations int) sight { return sight{stations: make([]glimpse, stations)} }

func (s *sight) forget() {
	for i := range s.stations {
		s.stations[i] = glimpse{driven: math.Inf(-1)}
	}
}

// look finds how far the path is free.
func (p *Planner) look() {
	s, r := &p.sight, p.Road
	s.driven, s.along, s.free = s.driven+r.Ahead(s.along, p.along), p.along, math.Inf(1)
	if s.suspect = s.free; p.Trust != Closed {
		p.walk()
	}
	// What has begun to come out from behind a corner may be a wall, whatever was there before.
	for i := range p.hazards {
		if h := &p.hazards[i]; h.recent && !h.beside && p.best.Stop > h.stop {
			k := min(int((h.ahead+p.past)/p.step)+2, knots-1)
			if !p.field.Sees(r.Sections[p.station(k)].Beside(p.best.offsets[k])) {
				s.free, s.suspect = min(s.free, h.ahead), min(s.suspect, h.ahead)
			}
		}
	}
}

// walk goes along the path until it is neither in view nor remembered.
func (p *Planner) walk() {
	const memory = 500 * time.Millisecond
	s, r := &p.sight, p.Road
	// The lidar cannot see under the car, and a mover hides the road that it has just shown to be free.
	given := p.car.Length
	lapAgo, now := s.driven-1.1*r.Length(), glimpse{p.field.At(), s.driven}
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
		case p.field.Sees(r.Sections[at].Beside(p.best.offsets[min(k, knots-1)])):
		case now.at-last.at < memory && last.driven > lapAgo:
			continue
		default:
			if given = max(given, p.shadow(k)); p.ahead(k) < given {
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

// shadow returns how far the road is vouched for by a mover in sight, which is near a knot or before it.
func (p *Planner) shadow(knot int) (reach float64) {
	for _, m := range p.field.Movers() {
		if ahead := p.distanceTo(m.Along); m.Unseen == 0 && m.Speed > 0 && ahead-m.Length < p.ahead(knot) {
			reach = max(reach, ahead+m.Speed*m.Speed/(2*p.Limits.Braking)+3*p.car.Length)
		}
	}
	return reach
}
