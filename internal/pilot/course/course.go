// Package course prepares a track for driving: the distance to its edge, the
// racing line and the road beside it. That is slow, so it is done before a tick needs it.
package course

import (
	"fmt"
	"slices"
	"sync"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/track"
	"dmdmpc/internal/world/zone"
	"dmdmpc/pkg/costmap"
)

// Course is a track and what is worked out from it. Pilots only read it, and may share one.
type Course struct {
	*track.Track
	// Clearance is the distance to the edge, in m.
	Clearance *costmap.Map
	// Drivable is the same, with the keep-out zones as edges too.
	Drivable *costmap.Map
	Rules    *Rules   // may be nil
	Warnings []string // about the rules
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

// Direction turns a value of the parameter direction into ±1 round the circuit, or 0 for either.
func (c *Course) Direction(name string) float64 {
	if c.Circuit == nil || name == "either" {
		return 0
	}
	if anticlockwise := c.Circuit.Centerline().Area() > 0; anticlockwise == (name == "anticlockwise") {
		return 1
	}
	return -1
}

// recipe is all that a course depends on.
type recipe struct {
	track            *track.Track
	rules            *Rules
	car              line.Car
	margin, topSpeed float64
}

// last spares a stress test or a sweep from preparing the same course for each pilot.
var last struct {
	sync.Mutex
	recipe recipe
	course *Course
}

// New prepares a track and its rules, which may be nil, for the car that v describes.
// It fails if the rules cannot be kept on that track.
func New(t *track.Track, rules *Rules, v *params.Values) (*Course, error) {
	last.Lock()
	defer last.Unlock()
	if r := (recipe{t, rules, line.Car(v.Vehicle), v.Clearance, min(v.TargetSpeed, v.MaxSpeed)}); r != last.recipe {
		c, err := r.prepare()
		if err != nil {
			return nil, err
		}
		last.recipe, last.course = r, c
	}
	return last.course, nil
}

func (r recipe) prepare() (*Course, error) {
	c := &Course{Track: r.track, Rules: r.rules, Clearance: line.Clearance(r.track.Map)}
	if c.Drivable = c.Clearance; c.Circuit == nil {
		if r.rules != nil {
			return nil, fmt.Errorf("parameters zones and line need a map with a circuit: %w", c.NoCircuit)
		}
		return c, nil
	}
	if closed := zone.Close(c.Map, r.rules.Zones()); closed != c.Map {
		c.Drivable = line.Clearance(closed)
	}
	forward, err := r.racingLine(c)
	if err != nil {
		return nil, err
	}
	for i, l := range [...]*line.Line{forward, forward.Reversed()} {
		c.roads[i] = obstacle.NewRoad(l, c.Circuit, c.Drivable, r.car.Width, r.topSpeed)
		c.roads[i].ApplyZones(r.rules.Zones(), r.car)
	}
	return c, c.checkZones(r.car)
}

func (r recipe) racingLine(c *Course) (*line.Line, error) {
	const givenShare = 0.5 // of the margin, which a given line is held to
	path := r.rules.line()
	if path == nil {
		return line.New(r.track, c.Drivable, r.car, r.margin), nil
	}
	l, err := line.Through(r.track, c.Drivable, r.car, givenShare*r.margin, path)
	if err != nil {
		return nil, fmt.Errorf("parameter line: %w", err)
	}
	return l, nil
}

// checkZones refuses a keep-out zone that the line cannot get round, and notes zones that miss the road.
func (c *Course) checkZones(car line.Car) error {
	sections := c.roads[0].Sections
	for _, z := range c.Rules.Zones() {
		for _, s := range sections {
			if z.KeepOut && z.Near(s.At, car.Width/2) {
				return fmt.Errorf("parameter zones: line %d: the racing line finds no way past this keep_out zone near (%.1f, %.1f)", z.Line, s.At.X, s.At.Y)
			}
		}
		if !slices.ContainsFunc(sections, func(s obstacle.Section) bool { return s.Meets(&z, car.Length) }) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("parameter zones: the zone on line %d has no effect: it lies off the road", z.Line))
		}
	}
	return nil
}
