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
	Time  float64 `json:"time"` // s from the start
	Lap   float64 `json:"lap"`  // laps driven, the out-lap included
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Speed float64 `json:"speed"`
}

// contacts watches the car's outline.
type contacts struct {
	walls *scene.Walls
	size  params.Vehicle

	seen, touching   bool
	clearance, least float64 // m
	count            int
	first            *Contact
}

func newContacts(t *track.Track, size params.Vehicle) contacts {
	return contacts{walls: scene.WallsOf(t.Map), size: size}
}

func (c *contacts) observe(here Contact, car vehicle.State) {
	c.clearance = c.walls.Clearance(scene.Box{X: car.X, Y: car.Y, Yaw: car.Yaw, Length: c.size.Length, Width: c.size.Width})
	if !c.seen || c.clearance < c.least {
		c.seen, c.least = true, c.clearance
	}
	switch {
	case c.clearance > parted:
		c.touching = false
	case c.clearance == 0 && !c.touching:
		c.touching = true
		if c.count++; c.first == nil {
			c.first = new(here)
		}
	}
}
