package simcar

import (
	"slices"
	"time"

	"dmdmpc/internal/vehicle"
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
	return !slices.ContainsFunc(c.runstops, func(m msgs.Runstop) bool {
		return !m.MotionEnabled && age(m.Header, now) < runstopLifetime
	})
}

// Arbitrate decides each actuator's output, and returns the report of it.
func (c *Chassis) Arbitrate(now time.Duration) *msgs.ChassisState {
	s := &c.state
	s.Header.Stamp = msgs.TimeOf(now)
	s.ThrottleRelayEnabled, s.AutonomousEnabled = true, true
	s.RunstopMotionEnabled = c.motionEnabled(now)
	s.Steering, s.SteeringCommander = c.take(c.command.Steering, -1, now)
	s.Throttle, s.ThrottleCommander = c.take(c.command.Throttle, -1, now)
	s.FrontBrake, s.FrontBrakeCommander = c.take(c.command.FrontBrake, 0, now)
	if !s.RunstopMotionEnabled {
		s.Throttle, s.ThrottleCommander = 0, "runstop"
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

// Applied returns the outputs of the last arbitration.
func (c *Chassis) Applied() vehicle.Command {
	return vehicle.Command{Steering: c.state.Steering, Throttle: c.state.Throttle, FrontBrake: c.state.FrontBrake}
}

func age(h msgs.Header, now time.Duration) time.Duration { return now - h.Stamp.Duration() }
