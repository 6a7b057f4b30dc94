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
	// HasDeadMan says that a multiplexer and a pad's dead-man switch stand before the motor, in place of a chassis that reports its state.
	HasDeadMan bool
	// HasLidar says that such a car is taken to have one, whether or not /scan has a publisher.
	HasLidar bool
	// TrustsSensors says that the twist and the IMU are used as declared until the poses contradict them, and not only once confirmed.
	TrustsSensors bool
	// Indoor says that it drives between walls, which its corners must not touch, and is light enough to be picked up while it drives.
	Indoor bool
	// PoseGap is as far as pose_timeout stretches by itself for a slow localiser.
	PoseGap time.Duration
	// RestTime is how long a stop is held once the car is all but still.
	RestTime time.Duration
	// Crawl is the speed of a manoeuvre in m/s, and CrawlStop the distance in m that it takes to stop from it.
	Crawl, CrawlStop float64
	// Listener asks after whatever should subscribe to the command.
	Listener string
}

// TraitsOf returns those of the chassis that the parameters describe. It allocates nothing.
func TraitsOf(v *params.Values) Traits {
	if v.Ackermann() {
		return ackermannTraits(v.CrawlSpeed)
	}
	return autoRallyTraits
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
