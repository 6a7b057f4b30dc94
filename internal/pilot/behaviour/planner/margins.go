package planner

import (
	"math"

	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
)

// leastShare is the least of the car's limits that a stretch is driven at. An error that remains there does not come from speed.
const leastShare = 0.55

// margins learns, lap by lap, how hard each stretch of the line may be driven. A stretch gains grip
// while the car keeps to its line there and has room to run wide, and loses it when the car does not.
type margins struct {
	road      *obstacle.Road
	stretches []stretch
	stride    int // stations in a stretch
	current   int // the stretch that the car is in
	pending   int // the first whose outcome is not yet known
	clock     float64

	lateral     float64 // m/s², the car's own limit
	mostBraking float64 // m/s² that a stretch may rise to
	recent      float64 // the greatest that it has lately been
}

type stretch struct {
	share    float64 // of the car's limits
	slippery float64 // m/s² that a floor with less grip than elsewhere allows; infinite if it has no less
	visit
}

// A visit is what happened on the last way through a stretch. Left is 0 and right 1.
type visit struct {
	wide       [2]float64 // m that the car was off its path, to each side
	room       [2]float64 // m from its side to the edge, at least
	load, slip float64    // the most of its sideways limit that it used, and its greatest slip as a share of what is allowed
	lateral    float64    // m/s², the car's limit as it entered
	leftAt     float64    // s
	saturated  bool       // whether the steering reached its end
	hindered   bool       // by an obstacle, or by limits that are still growing
}

// evidence is what a tick adds to a visit.
type evidence struct {
	station                        int
	offset, deviation              float64 // m to the left of the line, and the pose's standard deviation
	acceleration, slip             float64 // m/s² sideways; the share of slip_angle
	hindered, detouring, saturated bool
}

func newMargins(road *obstacle.Road, carLength float64) margins {
	if road == nil {
		return margins{}
	}
	stride := max(int(1.5*carLength/road.Spacing), 1)
	return margins{stride: stride, stretches: make([]stretch, (len(road.Sections)+stride-1)/stride)}
}

// use sets the road and the car's sideways limit. It starts afresh on another road than before.
func (m *margins) use(road *obstacle.Road, lateral, mostBraking float64) {
	if m.lateral, m.mostBraking = lateral, mostBraking; road == m.road {
		return
	}
	m.road, m.current = road, -1
	for i := range m.stretches {
		m.stretches[i] = stretch{share: 1, slippery: math.Inf(1)}
	}
}

// grip returns the share of the car's limits that holds at a station.
func (m *margins) grip(station int) float64 {
	s := &m.stretches[station/m.stride]
	return max(min(s.share, s.slippery/m.lateral), leastShare) * m.road.Sections[station].OnLine.Grip
}

// LimitsAt returns the limits at a station, given the car's.
func (m *margins) LimitsAt(station int, car line.Limits) line.Limits {
	lim := car.Scaled(m.grip(station))
	// No stretch earns more drive, since that spins a car as it leaves a bend.
	lim.Drive, lim.Braking = min(lim.Drive, car.Drive), min(lim.Braking, max(car.Braking, m.mostBraking))
	return lim
}

// slippery reports whether the car is on a stretch that is known to have less grip than the rest.
func (m *margins) slippery() bool {
	return m.current >= 0 && m.road != nil && m.stretches[m.current].slippery < 0.9*m.lateral
}

// observe takes a tick that lasted dt seconds. most is the greatest share that a stretch may earn.
func (m *margins) observe(e evidence, dt, clearance, most float64) {
	const (
		consequence = 0.9  // s after a stretch, within which a mistake there shows
		memory      = 4    // s
		lost        = 0.85 // of the recent limit
	)
	n, at := len(m.stretches), e.station/m.stride
	m.clock, m.recent = m.clock+dt, max(m.recent+(m.lateral-m.recent)*dt/memory, m.lateral)
	if m.lateral < lost*m.recent { // what was earned, was earned with other grip
		most = min(most, 1)
	}
	if at != m.current && (at+1)%n != m.current {
		if m.current < 0 || at != (m.current+1)%n {
			m.pending = at
		}
		m.current, m.stretches[at].visit = at, visit{room: [2]float64{math.Inf(1), math.Inf(1)}, lateral: m.lateral}
	}
	v, section := &m.stretches[m.current].visit, &m.road.Sections[e.station]
	v.leftAt, v.saturated, v.hindered = m.clock, v.saturated || e.saturated, v.hindered || e.hindered || e.detouring
	v.load, v.slip = max(v.load, math.Abs(e.acceleration)/(m.lateral*m.grip(e.station))), max(v.slip, e.slip)
	if doubt := 2 * e.deviation; !e.detouring {
		v.wide = [2]float64{max(v.wide[0], e.offset+doubt), max(v.wide[1], doubt-e.offset)}
		v.room = [2]float64{min(v.room[0], section.Most), min(v.room[1], -section.Least)}
	}
	for ; m.pending != m.current && m.clock-m.stretches[m.pending].leftAt > consequence; m.pending = (m.pending + 1) % n {
		m.review(&m.stretches[m.pending], clearance)
	}
	for i := range m.stretches {
		m.stretches[i].share = min(m.stretches[i].share, most)
	}
}

// review changes the share of the pending stretch, by what has happened since the car entered it.
func (m *margins) review(s *stretch, clearance float64) {
	const (
		gain, loss = 1.07, 0.93
		slid       = 0.8 // of the car's limit, to which the filter lowers it on a slippery floor
		// With less room than this on both sides together, in clearances, a loss of grip would reach the edge.
		roomy = 2.8
		// The room that is left beyond the error, in clearances: below the first a stretch slows, and above the second it gains.
		tooLittle, enough = 0.3, 0.62
	)
	spare, load, slip, hindered, saturated, narrow := math.Inf(1), 0.0, 0.0, false, false, false
	for i := m.pending; i != m.current; i = (i + 1) % len(m.stretches) {
		v := &m.stretches[i].visit
		// Where the road is narrow of itself, only the error counts. An error that is harmless here may not be on the next lap.
		for side, room := range v.room {
			spare = min(spare, min(max(room, clearance), 2*clearance)-v.wide[side])
		}
		narrow = narrow || v.room[0]+v.room[1] < roomy*clearance
		saturated = saturated || v.saturated
		load, slip, hindered = max(load, v.load), max(slip, v.slip), hindered || v.hindered
	}
	switch {
	case m.lateral < slid*s.lateral && load > 0.5:
		s.slippery = min(s.slippery, m.lateral)
	case load > 0.6 && (spare < tooLittle*clearance || slip > 1 && spare < enough*clearance || saturated && s.share > 1):
		s.share, s.slippery = max(loss*min(s.share, s.slippery/m.lateral), leastShare), max(loss*s.slippery, leastShare*m.lateral)
	case !hindered && (!saturated && !narrow || s.share*gain <= 1) && spare > enough*clearance && slip < 0.9:
		if s.share *= gain; s.slippery < m.lateral*s.share {
			s.slippery *= math.Sqrt(gain)
		}
	}
}
