package inputs

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// Commander says whose commands the car is obeying.
type Commander uint8

// The commanders.
const (
	// Unknown means that the commands are not known.
	Unknown Commander = iota
	// Pilot means this controller.
	Pilot
	// Other means a person or another program, whose commands the chassis or the multiplexer reports.
	Other
)

// Commands is what the car has been told, and by whom.
type Commands struct {
	history.Commands
	// Own holds every command that the pilot has published, obeyed or not.
	Own history.Series[vehicle.Command]

	Commander Commander
	// Since is when the commander took over.
	Since time.Duration
	// Guessed says that neither a dead-man switch nor a report shows whether the pilot's commands reach the motor.
	Guessed bool

	v                   *params.Values
	car                 chassis.Chassis
	reportedAt, otherAt time.Duration // when the last report came, and the last of another's command
	ignored             bool          // whether the pilot's commands are known not to be the ones that move the car
}

func (c *Commands) init(v *params.Values, car chassis.Chassis) {
	c.v, c.car, c.reportedAt, c.otherAt = v, car, history.LongAgo, history.LongAgo
}

// reported takes the AutoRally chassis's report of what it applies.
func (c *Commands) reported(at arrival, m *msgs.ChassisState) {
	anyOrder := newStream()
	stamp, verdict := anyOrder.check(at, m.Header.Stamp, num.Seconds(c.v.MaxPoseAge))
	if verdict != stampGood || !(max(math.Abs(m.Steering), math.Abs(m.Throttle)) <= 1) {
		return
	}
	other := func(commander string) bool { return commander != "" && commander != c.v.Sender }
	u := vehicle.Command{Steering: m.Steering, Throttle: m.Throttle, FrontBrake: num.Clamp(num.Known(m.FrontBrake), 0, 1)}
	c.applied(at.now, stamp, u, other(m.SteeringCommander) || other(m.ThrottleCommander))
}

// relayed takes what a multiplexer passed to the car. It names no sender, so the pilot knows its own commands by their values.
func (c *Commands) relayed(now time.Duration, m msgs.Message) {
	const inTransit, rounding = 300 * time.Millisecond, 1e-5
	u := c.car.Decode(m)
	if !(math.Abs(u.Steering)+math.Abs(u.Speed) < vehicle.TopSpeed) {
		return
	}
	for own := range c.Own.Between(now-inTransit, now+inTransit) {
		if math.Abs(own.Steering-u.Steering)+math.Abs(own.Speed-u.Speed) < rounding && !c.v.RunsOpenLoop() {
			c.reportedAt = now
			return
		}
	}
	u.Steering = num.Limit(u.Steering, 1)
	c.applied(now, now, u, true)
}

func (c *Commands) applied(now, stamp time.Duration, u vehicle.Command, byOther bool) {
	c.Applied.Add(stamp, u)
	if c.reportedAt = now; byOther || c.v.RunsOpenLoop() {
		c.otherAt = now
	}
}

func (c *Commands) update(now time.Duration, last *feedback.Last, deadMan *DeadMan, permit *Permit) {
	car, open, was := c.car.Traits(), c.v.RunsOpenLoop(), c.Commander
	overridden := now-c.otherAt < history.CommandLifetime
	c.Guessed = car.HasDeadMan && !deadMan.Required && !open && now-c.reportedAt > 3*history.CommandLifetime
	c.ignored = overridden || deadMan.Fault != status.NoFault || c.Guessed && last.Masked || open && (car.TakesSpeed || c.reportedAt != history.LongAgo)
	switch {
	case permit.relayOpen(): // the report is of the throttle before the relay
		c.Commander = Unknown
	case overridden:
		c.Commander = Other
	case last.Mode.Commanding() && !c.ignored && !open:
		c.Commander = Pilot
	default:
		c.Commander = Unknown
	}
	if c.Commander != was {
		c.Since = now
	}
	if c.Commander == Unknown && car.TakesSpeed && last.Located && (c.ignored || !last.Mode.Commanding()) {
		c.Applied.Add(now, c.steady(last))
	}
}

// steady stands in for an unknown command of speed: the car is taken to be told to go on as it goes.
func (c *Commands) steady(last *feedback.Last) vehicle.Command {
	s := last.Measured
	u := vehicle.Command{Speed: s.VX}
	if math.Abs(last.SeenSpeed) < math.Abs(s.VX) {
		u.Speed = last.SeenSpeed
	}
	if math.Abs(s.VX) > vehicle.MovingSpeed {
		u.Steering = num.Limit(-math.Atan(c.v.Wheelbase*s.YawRate/s.VX)/c.v.MaxSteering, 1)
	} else if last.Mode.Commanding() {
		u.Steering = c.Own.Back(0).Value.Steering
	}
	return u
}

// Send notes a command that the pilot gives, which leaves at the time at.
func (c *Commands) Send(at time.Duration, u vehicle.Command) {
	if c.Own.Add(at, u); !c.ignored {
		c.Sent.Add(at, u)
	}
}
