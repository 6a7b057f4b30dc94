package estimate

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
)

// twistCheck compares the distance covered with the twist, read in each frame.
type twistCheck struct {
	from, last vehicle.Fix
	own, other r2.Vec // m moved in this window, by each reading
	votes      int    // for the other frame

	missed       r2.Vec // by the twist in the last window, if that was much
	inconsistent bool
	speed        float64 // over the last window, by the positions
}

const twistVotes = 2

func (c *twistCheck) otherFrame() bool { return c.votes >= twistVotes }

func (c *twistCheck) observe(f vehicle.Fix, world, driving bool) {
	const window = 200 * time.Millisecond
	dt := f.At - c.last.At
	c.last = f
	if dt > window || dt <= 0 {
		c.from, c.own, c.other, c.missed = f, r2.Vec{}, r2.Vec{}, r2.Vec{}
		return
	}
	var own r2.Vec
	own.X, own.Y = vehicle.Rotate(f.VX, f.VY, f.Yaw)
	other := r2.Vec{X: f.VX, Y: f.VY}
	if world {
		other.X, other.Y = vehicle.Rotate(own.X, own.Y, f.Yaw)
	}
	c.own, c.other = r2.Add(c.own, r2.Scale(dt.Seconds(), own)), r2.Add(c.other, r2.Scale(dt.Seconds(), other))
	if f.At-c.from.At >= window {
		moved := r2.Vec{X: f.X - c.from.X, Y: f.Y - c.from.Y}
		c.speed = r2.Norm(moved) / (f.At - c.from.At).Seconds()
		c.judge(moved, driving)
		c.from, c.own, c.other = f, r2.Vec{}, r2.Vec{}
	}
}

func (c *twistCheck) judge(moved r2.Vec, driving bool) {
	const least, slide = 0.1, 0.15 // m; rad, since many a twist lacks its sideways part
	miss := r2.Sub(moved, c.own)
	own, other := r2.Norm(miss), r2.Norm(r2.Sub(moved, c.other))
	switch {
	case c.votes <= -2*twistVotes: // a frame that has proved right stays right
	case own > least+slide*r2.Norm(moved) && own > 3*other:
		c.votes = min(max(c.votes, 0)+1, 2*twistVotes)
	case other > least && other > 3*own:
		c.votes--
	}
	// A localiser's correction spoils one window, and noise two in opposite senses.
	if !driving || own < least+0.4*max(r2.Norm(moved), r2.Norm(c.own)) {
		miss = r2.Vec{}
	}
	c.inconsistent = c.inconsistent || r2.Dot(miss, c.missed) > 0
	c.missed = miss
}
