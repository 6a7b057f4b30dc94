package estimate

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
)

// The most by which a pose may differ from the one expected, besides max_pose_jump.
const turnJump, speedJump = 0.7, 4 // rad, m/s

// longestBlind is the most time without a pose that is reckoned with.
const longestBlind = 2 * time.Second

// jumpCheck compares each pose with where the car should be. While the pilot
// commands the car it trusts its own reckoning over a pose that has jumped.
// Otherwise it takes the new place, but doubts it if the jump caused the stop.
type jumpCheck struct {
	anchored   bool        // whether the next pose must follow on from the last
	last       vehicle.Fix // dropped or not
	away       bool        // whether last was dropped
	offset     leap        // the sum of the leaps since the last pose that was trusted
	unresolved bool
	acceptedAt time.Duration
}

// A leap is how far a pose is from the one expected.
type leap struct{ x, y, yaw, speed float64 }

func leapTo(f, expected vehicle.Fix) leap {
	return leap{f.X - expected.X, f.Y - expected.Y, vehicle.WrapAngle(f.Yaw - expected.Yaw), f.Speed() - expected.Speed()}
}

// carried returns where a car that goes on as it does at f is at the time t.
func carried(f vehicle.Fix, t time.Duration) vehicle.Fix {
	dt := min(t-f.At, longestBlind).Seconds()
	dx, dy := vehicle.Rotate(dt*f.VX, dt*f.VY, f.Yaw+dt*f.YawRate/2)
	f.At, f.X, f.Y, f.Yaw = t, f.X+dx, f.Y+dy, f.Yaw+dt*f.YawRate
	return f
}

// size is 1 for the greatest leap that is allowed after blind seconds without a pose.
func (l leap) size(allowed, blind float64) float64 {
	const drift, turnDrift, speedDrift = 1, 0.5, 3 // of the reckoning, in a second: m, rad, m/s
	return max(math.Hypot(l.x, l.y)/(allowed+drift*blind), math.Abs(vehicle.WrapAngle(l.yaw))/(turnJump+turnDrift*blind),
		math.Abs(l.speed)/(speedJump+speedDrift*blind))
}

func (c *jumpCheck) restart(f vehicle.Fix) { c.anchored, c.last, c.away = true, f, false }

// observe takes a pose that comes gap after the last good one.
func (c *jumpCheck) observe(at Moment, f, expected vehicle.Fix, gap time.Duration, allowed float64) status.Fault {
	blind := min(gap, longestBlind).Seconds()
	if !at.Mode.Commanding() {
		blind += blind * expected.Speed()
	}
	miss := leapTo(f, expected)
	jumped := miss.size(allowed, blind) > 1
	if c.away || c.unresolved {
		// The allowance for drift grows, but a pose that has not come back is as wrong as it was.
		jumped = !c.returned(f, allowed) && (jumped || c.away) || jumped && at.Mode.Commanding()
	} else if jumped {
		c.offset = miss
	}
	c.last = f
	switch {
	case jumped && at.Mode.Commanding():
		c.away, c.unresolved = true, c.unresolved || at.Mode == status.Stopping
		return status.PoseJump
	case jumped:
		c.acceptedAt = at.Now
	}
	c.away = false
	return status.NoFault
}

// returned reports whether a leap from the last pose has undone the earlier ones.
func (c *jumpCheck) returned(f vehicle.Fix, allowed float64) bool {
	if l := leapTo(f, carried(c.last, f.At)); l.size(allowed, min(f.At-c.last.At, longestBlind).Seconds()) > 0.5 {
		c.offset = leap{c.offset.x + l.x, c.offset.y + l.y, c.offset.yaw + l.yaw, c.offset.speed + l.speed}
	}
	back := c.offset.size(allowed, 0) < 0.5
	c.unresolved = c.unresolved && !back
	return back
}
