package scene

import (
	"math"

	"dmdmpc/internal/base/num"
)

// style is a value of car.rival_style.
type style string

const (
	steady   style = "steady"
	defend   style = "defend"
	weave    style = "weave"
	brake    style = "brake"
	stop     style = "stop"
	wrongWay style = "wrong_way"
	mixed    style = "mixed"
)

var styles = []style{steady, defend, weave, brake, stop, wrongWay}

// rivalSpeed returns a rival's speed dt seconds on.
func (s *Scene) rivalSpeed(r *rival, e encounter, dt float64) float64 {
	length := s.size.Length
	if r.style == wrongWay {
		return -s.oncomingSpeed(r, e, dt)
	}
	if s.rivalStops(r, e, dt) {
		return max(r.speed-dt*s.course.braking, 0)
	}
	speed := r.speed + dt*min((e.pace-r.speed)/rivalLag, s.course.drive*max(s.CarRivalSpeed, 0.5))
	if e.lead < -length/2 && e.lead > -2*meetingGap*length && !s.hasLane(r, e) {
		speed = num.Clamp(e.speed+(-e.lead-1.5*length)/rivalLag, 0, speed)
	}
	return speed
}

// hasLane reports whether a rival behind our car has pulled out far enough to pass it.
func (s *Scene) hasLane(r *rival, e encounter) bool {
	return r.side*(r.aside-e.aside) > 1.3*s.size.Width
}

// rivalStops reports whether a rival is braking or standing. It begins only while our car is near behind it.
func (s *Scene) rivalStops(r *rival, e encounter, dt float64) bool {
	rest := 1.0 // s
	if r.style == stop {
		rest = 6
	} else if r.style != brake {
		return false
	}
	if r.nextStop > 0 {
		if e.lead > s.size.Length && e.lead < 2*meetingGap*s.size.Length {
			r.nextStop -= dt
		}
		return false
	}
	if r.speed == 0 {
		r.stood += dt
	}
	if r.stood > rest {
		r.stood, r.nextStop = 0, 1+3*r.random.Float64()
	}
	return true
}

// oncomingSpeed brakes in time for our car if that stood where it is now.
// After a long stand-off the rival is lifted to behind our car.
func (s *Scene) oncomingSpeed(r *rival, e encounter, dt float64) float64 {
	const fastest, gap, patience = 2, 0.3, 5 // m/s, m, s
	speed := -r.speed + dt*(min(e.pace, fastest)+r.speed)/rivalLag
	if e.lead > 0 && math.Abs(e.aside-r.aside) < 1.5*s.size.Width {
		room := max(e.lead-s.size.Length-gap, 0)
		speed = max(min(speed, math.Sqrt(s.course.braking*room)), -r.speed-dt*s.course.braking)
	}
	if r.stood += dt; speed > standingSpeed || e.speed > 1 {
		r.stood = 0
	} else if r.stood > patience {
		r.along, r.stood, r.met = r.along-e.lead-3*s.size.Length, 0, false
	}
	return speed
}

// rivalAside returns how far to the left of its path a rival wants to be.
func (s *Scene) rivalAside(r *rival, e encounter) float64 {
	length, width := s.size.Length, s.size.Width
	near, level := math.Abs(e.lead) < meetingGap*length, math.Abs(e.lead) < 1.2*length
	if !near || e.lead > 2*length {
		r.side = 0
	}
	want := 0.0
	switch {
	case s.CarRivalSpeed > 1 && near && r.style != wrongWay && (e.lead < 0 || r.side != 0):
		return s.passingAside(r, e)
	case r.style == defend && near && e.lead > 0:
		want = e.aside
	case r.style == weave:
		const amplitude = 0.3 // m
		want = amplitude * math.Sin(r.clock*sideSpeed/amplitude)
	}
	// It does not leave its path to steer into a car that is beside it.
	if toward := e.aside - r.aside; level && math.Abs(toward) < 2*width && (want-r.aside)*toward > 0 {
		return r.aside
	}
	return want
}

// passingAside takes a faster rival round our car, if one side has room for the next few lengths.
func (s *Scene) passingAside(r *rival, e encounter) float64 {
	apart := 1.8 * s.size.Width
	fits := func(side float64) bool {
		for ahead := 0.0; ahead < 10*s.size.Length; ahead += s.size.Length {
			if room, at := r.path.room(r.along+ahead), e.aside+side*apart; at > room.left || at < -room.right {
				return false
			}
		}
		return true
	}
	if e.lead < -1.2*s.size.Length && (r.side == 0 || !fits(r.side)) {
		r.side = 0
		for _, side := range [...]float64{1, -1} {
			if fits(side) {
				r.side = side
			}
		}
	}
	if r.side == 0 {
		return 0
	}
	return e.aside + r.side*apart
}
