package planner

import (
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/plan/detour"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/world/line"
)

const (
	// stations is the most that lie ahead of the car, in the rollouts and beyond them.
	stations = detour.MaxLaid
	// openSpacing is theirs where there is no circuit, in m.
	openSpacing = 0.1
)

// route lays out the stretch of the racing line that lies ahead, with its speeds.
type route struct {
	course  *course.Course
	spacing float64
	first   int // the station at the car, when it was last laid
}

func newRoute(c *course.Course) route {
	if road := c.Road(1); road != nil {
		return route{course: c, spacing: road.Spacing}
	}
	return route{course: c, spacing: openSpacing}
}

// line is nil without a circuit.
func (r *route) line(direction float64) *line.Line {
	if road := r.course.Road(direction); road != nil {
		return road.Line
	}
	return nil
}

// lay fills in the curvature of the stations from the one at the car on, and says
// where the car is. With no circuit they run straight ahead.
func (r *route) lay(curves []float32, s vehicle.State, direction float64) kernel.CarPlace {
	l := r.line(direction)
	if l == nil {
		clear(curves)
		return kernel.CarPlace{}
	}
	along, offset := l.Locate(s.X, s.Y)
	first := min(int(along/l.Spacing), len(l.Stations)-1)
	r.first = first
	for i, at := 0, first; i < len(curves); i++ {
		curves[i] = float32(l.Stations[at].Curvature)
		if at++; at == len(l.Stations) {
			at = 0
		}
	}
	past, here := along-float64(first)*l.Spacing, &l.Stations[first]
	return kernel.CarPlace{Along: past, Offset: offset, Heading: vehicle.WrapAngle(s.Yaw - here.Heading - past*here.Curvature)}
}
