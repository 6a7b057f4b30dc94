package chassis

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/msgs"
)

// frontBrakeNotMine leaves the front brake to the chassis's other senders.
const frontBrakeNotMine = -5

// autoRally takes a throttle, a steering and a front brake.
type autoRally struct {
	sender      string
	maxThrottle *float64
	steering    steeringLimits
}

var autoRallyTraits = Traits{
	TrustsSensors: true, RestTime: 300 * time.Millisecond, Crawl: 0.8, CrawlStop: 0.25,
	Listener: "is the chassis running, with this node's sender in its priority file?",
}

func (autoRally) Traits() Traits           { return autoRallyTraits }
func (c autoRally) Topic() string          { return "/" + c.sender + "/chassisCommand" }
func (autoRally) NewMessage() msgs.Message { return new(msgs.ChassisCommand) }

func (c autoRally) Limit(u vehicle.Command) vehicle.Command {
	return vehicle.Command{
		Steering:   c.steering.clamp(u.Steering),
		Throttle:   num.Clamp(num.Known(u.Throttle), -1, *c.maxThrottle),
		FrontBrake: num.Clamp(num.Known(u.FrontBrake), 0, 1),
	}
}

func (c autoRally) Encode(dst msgs.Message, now time.Duration, u vehicle.Command) {
	if u.FrontBrake == 0 {
		u.FrontBrake = frontBrakeNotMine
	}
	*dst.(*msgs.ChassisCommand) = msgs.ChassisCommand{
		Header: msgs.Header{Stamp: msgs.TimeOf(now)}, Sender: c.sender,
		Throttle: u.Throttle, Steering: u.Steering, FrontBrake: u.FrontBrake,
	}
}

func (autoRally) Decode(message msgs.Message) vehicle.Command {
	m := message.(*msgs.ChassisCommand)
	return vehicle.Command{Steering: m.Steering, Throttle: m.Throttle, FrontBrake: max(m.FrontBrake, 0)}
}

// LastWords uses the front brake alone, since the rear one goes on to reverse.
func (autoRally) LastWords(steering float64) vehicle.Command {
	return vehicle.Command{Steering: steering, FrontBrake: 1}
}
