package detour

import "math"

// Status explains the plan to those who watch.
type Status struct {
	Cause  Cause  // of a speed below the line's
	NoPass NoPass // why the car follows another
	Passes int    // so far
}

// Cause is what slows the car.
type Cause uint8

// The causes.
const (
	Sight Cause = iota
	Static
	Rival
)

// NoPass is why a car ahead is followed.
type NoPass uint8

// The reasons. Passing is also the value when no car is followed.
const (
	Passing NoPass = iota
	Forbidden
	InZone
	NoRoom
	TooFast
	Erratic
)

// Status describes the last plan.
func (p *Planner) Status() Status {
	const near = 0.7 // m/s below the safe speed, at which the car counts as following
	s, t := Status{Passes: p.field.Passes()}, p.best
	nearest := p.visibility.free
	if p.bent && math.IsInf(nearest, 1) {
		s.Cause = Static
	}
	for i := range p.hazards {
		h := &p.hazards[i]
		if h.ahead < nearest {
			if nearest, s.Cause = h.ahead, Static; h.moving {
				s.Cause = Rival
			}
		}
	}
	if h, speed := t.followed, max(p.VX, 1); h != nil && h.forecast.Speed > 0 && t.Reason == Following && p.safeSpeed(h.stop) < speed+near {
		s.NoPass = h.noPass
	}
	return s
}
