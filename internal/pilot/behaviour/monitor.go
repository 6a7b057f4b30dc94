package behaviour

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/status"
)

// monitor is a collision monitor for the planners that do not steer round obstacles. It
// keeps the car slow enough to stop short of whatever the lidar shows in its path.
type monitor struct {
	path    []vehicle.State
	free    float64 // m from the nose; 0 while the monitor is not in use
	blocked bool
}

func (m *monitor) near(t *tick) bool { return m.free > 0 && m.free < 3*t.v.Length }

// allowedSpeed looks along the plan, or straight ahead if there is none.
func (m *monitor) allowedSpeed(t *tick, plan planner.Viewer) float64 {
	const (
		share, reaction = 0.7, 0.15 // of the braking limit; s
		opening         = 6         // m/s at which the way may seem to clear, since a sampled plan wavers
	)
	returns := &t.Obstacles.Returns
	if t.Obstacles.Field != nil || returns.Reach() == 0 {
		return math.Inf(1)
	}
	free := math.Inf(1)
	if t.v.AssumeClear == "never" {
		free = returns.Reach() - t.v.Length/2
	}
	if points := returns.Unmapped(); len(points) > 0 {
		if m.path = m.path[:0]; plan != nil {
			m.path = plan.Path(m.path, t.state.State)
		}
		free = min(free, m.freeWay(t, points, returns.Reach()))
	}
	if m.free > 0 {
		free = min(free, m.free+opening*status.Period.Seconds())
	}
	m.free = num.Clamp(free, 0.01, 2*returns.Reach())
	room := m.free - t.v.Length/2
	m.blocked = room < t.v.Length/2 || m.blocked && room < t.v.Length
	if math.IsInf(free, 1) || m.free == 2*returns.Reach() {
		return math.Inf(1)
	}
	braking := share * t.Est.Car.Limits.Braking
	return math.Sqrt(braking*(2*max(room, 0)+braking*reaction*reaction)) - braking*reaction
}

// freeWay returns how far the nose can go along the path, and straight on from its end, before it meets one of the points.
func (m *monitor) freeWay(t *tick, points []r2.Vec, reach float64) float64 {
	const margin, widening, widest = 0.1, 0.1, 0.5 // m; for each m ahead; m
	free, gone, from := math.Inf(1), 0.0, t.state.State
	// leg checks a straight piece, and reports whether to go on.
	leg := func(heading, length float64) bool {
		sin, cos := math.Sincos(heading)
		for _, p := range points {
			along, across := cos*(p.X-from.X)+sin*(p.Y-from.Y), cos*(p.Y-from.Y)-sin*(p.X-from.X)
			if along > 0 && along < length+t.v.Length/2 && math.Abs(across) < t.v.Width/2+min(margin+widening*(gone+along), widest) {
				free = min(free, gone+along-t.v.Length/2)
			}
		}
		gone += length
		return gone < min(reach, free)
	}
	for _, to := range m.path {
		if length := to.Distance(from); length > t.v.Length/2 {
			if !leg(math.Atan2(to.Y-from.Y, to.X-from.X), length) {
				return free
			}
			from = to
		}
	}
	leg(from.Yaw, reach-gone)
	return free
}
