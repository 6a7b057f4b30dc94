package chassis

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/msgs"
)

// ackermann takes a speed and a steering angle, as RoboRacer, MuSHR and RACECAR do.
// A speed of 0 is its only brake, and silence lets it coast.
type ackermann struct {
	maxSteering float64  // rad
	reverse     float64  // m/s; all that a recovery needs
	maxSpeed    *float64 // m/s; it may be tuned
	steering    steeringLimits
}

func ackermannTraits(crawl float64) Traits {
	return Traits{
		TakesSpeed: true, HasDeadMan: true, HasLidar: true, Indoor: true, PoseGap: 400 * time.Millisecond,
		RestTime: time.Second, // its speed loop lets go below a floor, and it rolls out
		Crawl:    crawl, CrawlStop: 0.12 * (crawl / 0.45),
		Listener: "is the car's ackermann_mux or the simulator running, in this ROS_DOMAIN_ID?",
	}
}

func (c ackermann) Traits() Traits         { return ackermannTraits(c.reverse) }
func (ackermann) Topic() string            { return "/drive" }
func (ackermann) NewMessage() msgs.Message { return new(msgs.AckermannDriveStamped) }

// Limit also rounds to what the message holds, so that Decode gives back the very command.
func (c ackermann) Limit(u vehicle.Command) vehicle.Command {
	return c.command(c.drive(vehicle.Command{
		Steering: c.steering.clamp(u.Steering),
		Speed:    num.Clamp(num.Known(u.Speed), -min(c.reverse, *c.maxSpeed), *c.maxSpeed),
	}))
}

func (c ackermann) drive(u vehicle.Command) msgs.AckermannDrive {
	return msgs.AckermannDrive{SteeringAngle: float32(-u.Steering * c.maxSteering), Speed: float32(u.Speed)}
}

func (c ackermann) command(d msgs.AckermannDrive) vehicle.Command {
	return vehicle.Command{Steering: -float64(d.SteeringAngle) / c.maxSteering, Speed: float64(d.Speed)}
}

func (c ackermann) Encode(dst msgs.Message, now time.Duration, u vehicle.Command) {
	*dst.(*msgs.AckermannDriveStamped) = msgs.AckermannDriveStamped{Header: msgs.Header{Stamp: msgs.TimeOf(now)}, Drive: c.drive(u)}
}

func (c ackermann) Decode(m msgs.Message) vehicle.Command {
	return c.command(m.(*msgs.AckermannDriveStamped).Drive)
}

func (ackermann) LastWords(steering float64) vehicle.Command {
	return vehicle.Command{Steering: steering}
}
