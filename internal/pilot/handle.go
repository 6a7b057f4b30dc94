package pilot

import (
	"fmt"
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/estimate"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// Handle hands an event to the part that it concerns.
func (p *Pilot) Handle(e event.Event) error {
	if !e.Kind.Wanted(&p.values.Inputs) {
		return nil
	}
	switch e.Kind {
	case event.Pose:
		p.senses.Pose(p.moment(e), e.Message.(*msgs.Odometry))
	case event.PoseOnly:
		p.senses.PoseOnly(p.moment(e), e.Message.(*msgs.PoseStamped))
	case event.Transforms, event.StaticTransforms:
		p.senses.Transforms(p.moment(e), e.Message.(*msgs.TFMessage), e.Kind == event.StaticTransforms)
	case event.Wheels:
		p.senses.Wheels(p.moment(e), e.Message.(*msgs.Odometry))
	case event.Imu:
		p.senses.Imu(p.moment(e), e.Message.(*msgs.Imu))
	case event.Scan:
		p.scan(p.moment(e), e.Message.(*msgs.LaserScan))
	case event.Runstop:
		p.guard.Runstop(p.messageTime(e.At), e.Message.(*msgs.Runstop))
	case event.Unheard:
		p.guard.Unheard(p.messageTime(e.At), e.Number)
	case event.ChassisState:
		p.chassisState(p.moment(e), e.Message.(*msgs.ChassisState))
	case event.Took:
		if p.status.Planned {
			p.budget.record(time.Duration(e.Number))
		}
	case event.ClockStep:
		p.clock.offset -= time.Duration(e.Number)
	case event.Resume:
		p.guard.Resume()
	case event.Tune:
		return p.tune(e.Values)
	default:
	}
	return nil
}

func (p *Pilot) moment(e event.Event) estimate.Moment {
	now := p.messageTime(e.At)
	return estimate.Moment{Now: now, Offset: p.clock.offset, Mode: p.guard.Mode, Masked: p.mask.On()}
}

// chassisState takes the chassis's report. A refusal counts whatever else is wrong with the message.
func (p *Pilot) chassisState(at estimate.Moment, m *msgs.ChassisState) {
	if p.values.ChassisFlags {
		p.guard.Flags(at.Now, m)
	}
	stamp := m.Header.Stamp.Duration() + at.Offset
	if !(max(math.Abs(m.Steering), math.Abs(m.Throttle)) <= 1) || p.senses.CheckStamp(at.Now, stamp, history.LongAgo) != status.NoFault {
		return
	}
	p.commands.Applied.Add(stamp, vehicle.Command{Steering: m.Steering, Throttle: m.Throttle, FrontBrake: num.Clamp(num.Known(m.FrontBrake), 0, 1)})
	for _, commander := range [...]string{m.SteeringCommander, m.ThrottleCommander} {
		if commander != "" && commander != p.values.Sender {
			p.guard.Override(at.Now)
		}
	}
}

// tune applies new values of the live parameters, all or none, and keeps the plan.
func (p *Pilot) tune(v *params.Values) error {
	if err := v.Validate(); err != nil {
		return err
	}
	for _, changed := range params.Changed(&p.values, v) {
		if !changed.Live {
			return fmt.Errorf("parameter %s: cannot change while running", changed.Name)
		}
	}
	if err := p.planner.Tune(planner.SettingsOf(v)); err != nil {
		return err
	}
	p.values = *v
	return nil
}
