package behaviour

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/obstacles"
)

// surroundings is what a manoeuvre needs to know of the car and of the room round it.
type surroundings struct {
	v         *params.Values
	car       chassis.Traits
	course    *course.Course
	obstacles *obstacles.Obstacles
	misplaced bool // whether the scans contradict the pose, so that only they show the walls
}

// scale is the car's wheelbase over AutoRally's, on which the gains were set.
func (s *surroundings) scale() float64 { return s.v.Wheelbase / 0.57 }

// tightest is the curvature at full lock, in 1/m.
func (s *surroundings) tightest() float64 { return math.Tan(s.v.MaxSteering) / s.v.Wheelbase }

// aim returns the heading, roughly along the track in that direction, that leads over the lowest map values.
func (s *surroundings) aim(at vehicle.State, direction float64) float64 {
	const headings = 6 // to each side
	along, spread := at.Yaw, math.Pi/2
	if circuit := s.course.Circuit; circuit != nil {
		_, x, y := circuit.Locate(at.X, at.Y)
		along, spread = math.Atan2(direction*y, direction*x), math.Pi/6
	}
	if s.obstacles.Distance(at.X, at.Y) < 3*s.v.Length {
		return along // the car needs room more than a heading, and backs straight
	}
	return along + cheapest(headings, spread, func(offset float64) float64 {
		return s.arcCost(vehicle.State{X: at.X, Y: at.Y, Yaw: along + offset, VX: 2 * creepSpeed * s.scale()}, 0)
	})
}

// cheapest tries zero and n values to each side of it, out to ±limit.
func cheapest(n int, limit float64, cost func(float64) float64) float64 {
	best, least := 0.0, cost(0)
	for i := -n; i <= n; i++ {
		x := limit * float64(i) / float64(n)
		if c := cost(x); c < least {
			best, least = x, c
		}
	}
	return best
}

// arcCost is low for an arc that keeps to the middle of the track, and away from obstacles.
func (s *surroundings) arcCost(from vehicle.State, curvature float64) (cost float64) {
	const points, lookAhead, shortest = 10, 0.6, 1.5 // s, m
	const touching = 20                              // several times the cost of the edge
	stride := max(lookAhead*from.Speed(), shortest*s.scale()) / points
	x, y, heading := from.X, from.Y, from.Yaw+math.Atan2(from.VY, from.VX)+curvature*stride/2
	for range points {
		sin, cos := math.Sincos(heading)
		x, y, heading = x+stride*cos, y+stride*sin, heading+curvature*stride
		value, near := s.course.Map.At(x, y), max(1-s.obstacles.Distance(x, y)/(1.2*s.v.Width), 0)
		if s.misplaced {
			value, near = 0, 1-s.obstacles.Returns.Distance(x, y, 2*s.v.Width)/(2*s.v.Width)
		}
		cost += value*math.Abs(value) + touching*near*near
	}
	return cost
}
