package pilot

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/vehicle"
	"dmdmpc/msgs"
)

// frontBrakeNotMine leaves the front brake to the chassis's other senders.
const frontBrakeNotMine = -5

// StopCommand is the last word of a driver that is about to exit: the front
// brake alone, since nobody will be there to release the rear one before it reverses.
func StopCommand(now time.Duration, sender string, steering float64) msgs.ChassisCommand {
	return msgs.ChassisCommand{
		Header: msgs.Header{Stamp: msgs.TimeOf(now)}, Sender: sender, Steering: num.Clamp(num.Known(steering), -1, 1), FrontBrake: 1,
	}
}

// limit is the last check on every actuator.
func (p *Pilot) limit(u vehicle.Command) vehicle.Command {
	return vehicle.Command{
		Steering:   num.Clamp(num.Known(u.Steering), -1, 1),
		Throttle:   num.Clamp(num.Known(u.Throttle), -1, p.values.MaxThrottle),
		FrontBrake: num.Clamp(num.Known(u.FrontBrake), 0, 1),
	}
}

func (p *Pilot) message(now time.Duration, u vehicle.Command) msgs.ChassisCommand {
	m := msgs.ChassisCommand{
		Header: msgs.Header{Stamp: msgs.TimeOf(now)}, Sender: p.values.Sender,
		Throttle: u.Throttle, Steering: u.Steering, FrontBrake: u.FrontBrake,
	}
	if u.FrontBrake == 0 {
		m.FrontBrake = frontBrakeNotMine
	}
	return m
}
