// Package obstacles is the pilot's fourth stage. It lays each scan on the map, and keeps what stands and what moves.
package obstacles

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/calibration/lidar"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/estimator/scanfit"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/obstacle"
)

// Obstacles is what the lidar has shown. Only New allocates.
type Obstacles struct {
	// Field tracks obstacles along the racing line. It is nil where no line is followed, and only Returns is then of use.
	Field *obstacle.Field
	// Returns is the newest scan, on the map.
	Returns Returns
	// Picture is the field for people to look at.
	Picture status.Obstacles

	course  *course.Course
	drawnAt time.Duration
}

// New returns obstacles that have seen no scan.
func New(v *params.Values, c *course.Course) *Obstacles {
	o := &Obstacles{course: c}
	o.Returns.init(c.Clearance)
	if c.Circuit != nil && v.Dynamics != "network" && v.UseScan {
		o.Field = obstacle.New(c.Clearance, c.Walls(), v.Length, v.Width)
	}
	return o
}

// SetCourse takes another line on the same map. direction is the car's, or 0.
func (o *Obstacles) SetCourse(c *course.Course, direction float64) {
	if o.course = c; o.Field != nil && o.Field.Started() {
		o.Field.SetRoad(c.Road(direction))
	}
}

// Update takes the tick's scan, if there is one.
func (o *Obstacles) Update(in *inputs.Inputs, lidar *lidar.Lidar, est *estimator.Estimator, fit *scanfit.Check, last *feedback.Last) {
	const drawingPeriod = 4 * status.Period
	if (est.Relocated || fit.Mended) && o.Field != nil {
		o.Field.Clear()
	}
	if !lidar.New {
		return
	}
	car, known := est.Trajectory.At(lidar.At)
	if !known || !est.Located { // a scan at a wrong pose would fill the road with walls
		o.Returns.clear()
		return
	}
	if o.Returns.take(lidar.Scan, car); o.Field == nil {
		return
	}
	direction := last.Direction
	if direction == 0 {
		direction = o.course.Circuit.Direction(car.X, car.Y, car.Yaw)
	}
	o.Field.See(lidar.Scan, car, o.course.Road(direction))
	if in.Now-o.drawnAt >= drawingPeriod {
		o.drawnAt, o.Picture.Count = in.Now, len(o.Field.Discs(o.Picture.Discs[:0]))
	}
}

// Distance returns that from a point to the nearest obstacle, in m. The map's walls are none.
func (o *Obstacles) Distance(x, y float64) float64 {
	if o.Field != nil {
		return o.Field.Distance(x, y)
	}
	return nearest(o.Returns.Unmapped(), x, y, math.Inf(1))
}
