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
	s, t := Status{Passes: p.passes}, p.best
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
		speed := max(p.VX, 1)
		if h.moving && t.Reason == Following && t.Stop == h.stop && t.Stop < speed*(1+speed/(2*p.Limits.Braking)) {
			s.NoPass = h.noPass
		}
	}
	return s
}
