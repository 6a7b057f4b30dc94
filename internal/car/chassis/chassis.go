// Package chassis knows how each kind of car is commanded: the message, its
// topic, its limits and units, and what brings the car to rest.
package chassis

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/msgs"
)

// Chassis is one kind of car. Its methods allocate nothing, but for NewMessage.
type Chassis interface {
	// Traits says how this kind of car differs from others.
	Traits() Traits
	// Topic is where the car listens, before remapping.
	Topic() string
	// NewMessage returns an empty command, of the type that Encode and Decode take.
	NewMessage() msgs.Message
	// Limit is the last check on every actuator.
	Limit(u vehicle.Command) vehicle.Command
	// Encode overwrites dst with a command that Limit has passed.
	Encode(dst msgs.Message, now time.Duration, u vehicle.Command)
	// Decode returns what a command asks of the actuators.
	Decode(m msgs.Message) vehicle.Command
	// LastWords is the command of a driver that is about to exit, and will not be there to take it back.
	LastWords(steering float64) vehicle.Command
}

// Traits are the facts about a kind of car that the rest of the controller depends on.
type Traits struct {
	// TakesSpeed says that the command is a speed, which the motor's controller holds, and not a throttle.
	TakesSpeed bool
}

// New returns the chassis that the parameters describe. It reads max_speed and max_throttle as they are at each call.
func New(v *params.Values) Chassis {
	steering := steeringLimits{v.MaxLeftSteering, v.MaxRightSteering}
	if v.Ackermann() {
		return ackermann{v.MaxSteering, v.CrawlSpeed, &v.MaxSpeed, steering}
	}
	return autoRally{v.Sender, &v.MaxThrottle, steering}
}

// steeringLimits are shares of full lock.
type steeringLimits struct{ left, right float64 }

func (l steeringLimits) clamp(steering float64) float64 {
	return num.Clamp(num.Known(steering), -l.left, l.right)
}
