// Package course prepares a track for driving: the distance to its edge, the
// racing line and the road beside it. That is slow, so it is done before a tick needs it.
package course

import (
	"sync"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// Course is a track and what is worked out from it. Pilots only read it, and may share one.
type Course struct {
	*track.Track
	// Clearance is the distance to the edge, in m.
	Clearance *costmap.Map
	// roads go with the circuit's direction, and against it. They are nil without a circuit.
	roads [2]*obstacle.Road
}

// Road returns the racing line in a direction round the circuit, ±1, or nil if there is no circuit.
func (c *Course) Road(direction float64) *obstacle.Road {
	if direction < 0 {
		return c.roads[1]
	}
	return c.roads[0]
}

// recipe is all that a course depends on.
type recipe struct {
	track            *track.Track
	car              line.Car
	margin, topSpeed float64
}

// last spares a stress test or a sweep from preparing the same course for each pilot.
var last struct {
	sync.Mutex
	recipe recipe
	course *Course
}

// New prepares a track for the car that v describes.
func New(t *track.Track, v *params.Values) *Course {
	last.Lock()
	defer last.Unlock()
	if r := (recipe{t, line.Car(v.Vehicle), v.Clearance, min(v.TargetSpeed, v.MaxSpeed)}); r != last.recipe {
		last.recipe, last.course = r, r.prepare()
	}
	return last.course
}

func (r recipe) prepare() *Course {
	c := &Course{Track: r.track, Clearance: line.Clearance(r.track.Map)}
	if c.Circuit == nil {
		return c
	}
	forward := line.New(r.track, c.Clearance, r.car, r.margin)
	for i, l := range [...]*line.Line{forward, forward.Reversed()} {
		c.roads[i] = obstacle.NewRoad(l, c.Circuit, c.Clearance, r.car.Width, r.topSpeed)
	}
	return c
}
