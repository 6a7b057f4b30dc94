package history

import (
	"time"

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
