package simcar

import (
	"slices"
	"time"

	"dmdmpc/internal/vehicle"
	"dmdmpc/msgs"
)

const (
	chassisPeriod   = 10 * time.Millisecond
	commandLifetime = 200 * time.Millisecond // from the header's stamp
	runstopLifetime = 2 * time.Second        // likewise
)

// chassis follows the AutoRally chassis's rules for a single command sender.
type chassis struct {
	command  msgs.ChassisCommand
	runstops []msgs.Runstop // the latest from each sender
	state    msgs.ChassisState
}

func (c *chassis) hear(m *msgs.Runstop, now time.Duration) {
	c.runstops = slices.DeleteFunc(c.runstops, func(old msgs.Runstop) bool {
		return old.Sender == m.Sender || age(old.Header, now) >= runstopLifetime
	})
	c.runstops = append(c.runstops, *m)
}

func (c *chassis) motionEnabled(now time.Duration) bool {
	return !slices.ContainsFunc(c.runstops, func(m msgs.Runstop) bool {
		return !m.MotionEnabled && age(m.Header, now) < runstopLifetime
	})
}

// arbitrate decides each actuator's output, and returns the report of it.
func (c *chassis) arbitrate(now time.Duration) *msgs.ChassisState {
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
func (c *chassis) take(value, least float64, now time.Duration) (output float64, commander string) {
	if age(c.command.Header, now) < commandLifetime && value >= least && value <= 1 {
		return value, c.command.Sender
	}
	return 0, ""
}

func (c *chassis) applied() vehicle.Command {
	return vehicle.Command{Steering: c.state.Steering, Throttle: c.state.Throttle, FrontBrake: c.state.FrontBrake}
}

func age(h msgs.Header, now time.Duration) time.Duration { return now - h.Stamp.Duration() }
