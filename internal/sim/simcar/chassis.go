package simcar

import (
	"slices"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/msgs"
)

// ChassisPeriod is how often the chassis arbitrates.
const ChassisPeriod = 10 * time.Millisecond

const (
	commandLifetime = 200 * time.Millisecond // from the header's stamp
	runstopLifetime = 2 * time.Second        // likewise
)

// Chassis follows the AutoRally chassis's rules for a single command sender.
type Chassis struct {
	// NeedsRunstop withholds the throttle until some sender's true is fresh.
	NeedsRunstop bool

	pressed, manual bool // the hardware runstop, and the radio's switch

	command  msgs.ChassisCommand
	runstops []msgs.Runstop // the latest from each sender
	state    msgs.ChassisState
}

// Command replaces the command before.
func (c *Chassis) Command(m *msgs.ChassisCommand) { c.command = *m }

// Runstop takes one sender's runstop.
func (c *Chassis) Runstop(m *msgs.Runstop, now time.Duration) {
	c.runstops = slices.DeleteFunc(c.runstops, func(old msgs.Runstop) bool {
		return old.Sender == m.Sender || age(old.Header, now) >= runstopLifetime
	})
	c.runstops = append(c.runstops, *m)
}

func (c *Chassis) motionEnabled(now time.Duration) bool {
	said := func(enabled bool) bool {
		return slices.ContainsFunc(c.runstops, func(m msgs.Runstop) bool {
			return m.MotionEnabled == enabled && age(m.Header, now) < runstopLifetime
		})
	}
	return !said(false) && (said(true) || !c.NeedsRunstop)
}

// Arbitrate decides each actuator's output, and returns the report of it.
func (c *Chassis) Arbitrate(now time.Duration) *msgs.ChassisState {
	s := &c.state
	s.Header.Stamp = msgs.TimeOf(now)
	s.ThrottleRelayEnabled, s.AutonomousEnabled = !c.pressed, !c.manual
	s.RunstopMotionEnabled = c.motionEnabled(now)
	s.Steering, s.SteeringCommander = c.take(c.command.Steering, -1, now)
	s.Throttle, s.ThrottleCommander = c.take(c.command.Throttle, -1, now)
	s.FrontBrake, s.FrontBrakeCommander = c.take(c.command.FrontBrake, 0, now)
	if !s.RunstopMotionEnabled {
		s.Throttle, s.ThrottleCommander = 0, "runstop"
	}
	if c.manual {
		s.Steering, s.Throttle, s.FrontBrake = 0, 0, 0
		s.SteeringCommander, s.ThrottleCommander, s.FrontBrakeCommander = "RC", "RC", "RC"
	}
	return s
}

// take passes over a value that is stale, out of range or NaN. It never clamps.
func (c *Chassis) take(value, least float64, now time.Duration) (output float64, commander string) {
	if age(c.command.Header, now) < commandLifetime && value >= least && value <= 1 {
		return value, c.command.Sender
	}
	return 0, ""
}

// Applied returns what reaches the actuators from the last arbitration.
func (c *Chassis) Applied() vehicle.Command {
	u := vehicle.Command{Steering: c.state.Steering, FrontBrake: c.state.FrontBrake}
	if c.state.ThrottleRelayEnabled { // The relay comes after the point that the report describes.
		u.Throttle = c.state.Throttle
	}
	return u
}

func age(h msgs.Header, now time.Duration) time.Duration { return now - h.Stamp.Duration() }
