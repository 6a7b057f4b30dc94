package history

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// CommandLifetime is how long a chassis obeys a command.
const CommandLifetime = 200 * time.Millisecond

// Commands is what the car has been told.
type Commands struct {
	Sent    Series[vehicle.Command] // by the pilot
	Applied Series[vehicle.Command] // as the chassis reports them
	Delay   time.Duration           // from a command to its effect
}

// Issued returns the command in force at the chassis at the time t: the newer
// of the one sent and the one that the chassis reported.
func (c *Commands) Issued(t time.Duration) vehicle.Command {
	newest, _ := c.Applied.Around(t)
	if sent, _ := c.Sent.Around(t); sent.At > newest.At {
		newest = sent
	}
	if t-newest.At > CommandLifetime {
		return vehicle.Command{}
	}
	return newest.Value
}

// Acting returns the command that moves the car at the time t.
func (c *Commands) Acting(t time.Duration) vehicle.Command { return c.Issued(t - c.Delay) }

// Mean returns the mean of the commands issued over a span in which at most one was new.
func (c *Commands) Mean(from, to time.Duration) vehicle.Command {
	first, last := c.Issued(from), c.Issued(to)
	if first == last {
		return last
	}
	change, _ := c.Sent.Around(to)
	if change.At <= from {
		change, _ = c.Applied.Around(to)
	}
	early := num.Clamp(float64(change.At-from)/float64(to-from), 0, 1)
	mix := func(a, b float64) float64 { return b + early*(a-b) }
	return vehicle.Command{
		Steering: mix(first.Steering, last.Steering), Throttle: mix(first.Throttle, last.Throttle),
		FrontBrake: mix(first.FrontBrake, last.FrontBrake), Speed: mix(first.Speed, last.Speed),
	}
}
