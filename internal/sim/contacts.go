package sim

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/internal/world/track"
)

// parted is the clearance in m that ends a contact, so that one scrape counts once.
const parted = 0.02

// Contact is when and where the car's outline touched something.
type Contact struct {
	Time  float64    `json:"time"` // s from the start
	Lap   float64    `json:"lap"`  // laps driven, the out-lap included
	X     float64    `json:"x"`
	Y     float64    `json:"y"`
	Speed float64    `json:"speed"`
	With  scene.Kind `json:"with"`
}

// contacts watches the car's outline.
type contacts struct {
	walls *scene.Walls
	scene *scene.Scene // may be nil
	size  params.Vehicle

	seen, touching   bool
	clearance, least float64 // m
	count, obstacles int
	first            *Contact
	touched          scene.Kind // what a contact began with, on the last tick
}

func newContacts(t *track.Track, size params.Vehicle) contacts {
	return contacts{walls: scene.WallsOf(t.Map), size: size}
}

func (c *contacts) observe(here Contact, car vehicle.State) {
	outline := scene.Outline(car, c.size)
	c.clearance, here.With = c.walls.Clearance(outline), scene.Edge
	if gap, kind := c.scene.Nearest(outline); gap <= c.clearance {
		c.clearance, here.With = gap, kind
	}
	if !c.seen || c.clearance < c.least {
		c.seen, c.least = true, c.clearance
	}
	c.touched = ""
	switch {
	case c.clearance > parted:
		c.touching = false
	case c.clearance == 0 && !c.touching:
		c.touching, c.touched = true, here.With
		if here.With != scene.Edge {
			c.obstacles++
		}
		if c.count++; c.first == nil {
			c.first = new(here)
		}
	}
}
