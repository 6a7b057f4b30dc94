// Package limits is the pilot's last stage. Whatever a behaviour wants, it gives
// the chassis a finite command within the limits, or none.
package limits

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/behaviour"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// Limits holds the tick's command.
type Limits struct {
	// Publish says whether to send it.
	Publish bool
	// Command is what the pilot sends, or would send if it were not only listening.
	Command vehicle.Command
	// Message is Command as the chassis takes it, or nil if nothing is to be sent.
	Message msgs.Message
	// Faults is held, once a car whose pose may be stuck has been asked to go max_blind_distance.
	Faults status.Faults

	v       *params.Values
	chassis chassis.Chassis
	car     chassis.Traits
	buffer  msgs.Message
	masked  masked
	silent  time.Duration // since a car that gives no pose was last sent a stop
}

// New returns the limits of that chassis. It reads v as it is at each call.
func New(v *params.Values, c chassis.Chassis) *Limits {
	return &Limits{v: v, chassis: c, car: c.Traits(), buffer: c.NewMessage()}
}

// Update limits the behaviour's command. now is the driver's own time, which stamps the message.
func (l *Limits) Update(now time.Duration, s behaviour.Situation, b *behaviour.Selector) {
	u, commanding := b.Command, b.Mode.Commanding() || l.wakes(s, b.Mode)
	l.Command, l.Message, l.Faults = vehicle.Command{}, nil, 0
	if b.Mode.Drives() {
		u = l.holdBack(l.holdSpeed(u, s), s, b)
	} else if s.In.Resumed {
		l.masked = masked{}
	}
	if commanding {
		l.Command = l.chassis.Limit(u)
	}
	if l.Publish = commanding && !l.v.ListenOnly; l.Publish {
		l.Message = l.buffer
		l.chassis.Encode(l.Message, now, l.Command)
	}
}

// holdSpeed keeps the true speed within max_speed, and near target_speed, whatever the model of the drive says.
func (l *Limits) holdSpeed(u vehicle.Command, s behaviour.Situation) vehicle.Command {
	const overshoot = 1.06 // of target_speed, that a speed loop may be asked for
	v, speed := l.v, s.Est.State.Speed()
	if v.TargetSpeed < behaviour.SlowestPlan && speed > v.TargetSpeed || speed > v.MaxSpeed {
		u.Throttle = min(u.Throttle, 0)
	}
	if car := s.Est.Car.Physical; car != nil && s.Cal.Actuators.Moves() {
		// The filter's gain is finer, but only calibration's cannot have been learned from commands that were not obeyed.
		const tolerance = 1.12
		limit := min(v.MaxSpeed, overshoot*v.TargetSpeed)
		excess := max(speed/limit, 1)
		slope := min(car.Drive.Slope, tolerance/s.Cal.Actuators.SpeedGain.Value)
		if s.In.Commands.Guessed { // a weak drive then looks the same as commands that were masked
			slope = min(slope, 1)
		}
		u.Speed = min(u.Speed, limit*slope/(excess*excess))
	}
	return u
}

// holdBack keeps a car slow while its pose does not answer the commands, since it may be moving unseen or be let go at any moment.
func (l *Limits) holdBack(u vehicle.Command, s behaviour.Situation, b *behaviour.Selector) vehicle.Command {
	const unseenSpeed, blocked = 1.2, 0.4 // m/s, m
	stuck := &s.Est.Stuck
	if stuck.Unanswered.VX > unseenSpeed && !stuck.Feeling {
		u.Throttle = min(u.Throttle, 0)
	}
	if s.In.Commands.Guessed {
		var spent bool
		u.Speed, spent = l.masked.limit(u.Speed, s, b, l.v)
		l.Faults = status.Held.When(spent)
	} else if stuck.Unanswered.X > blocked {
		u.Speed = min(u.Speed, max(l.car.Crawl, stuck.Unanswered.VX/2))
	}
	return u
}

// wakes reports whether to send a stop to a car that has given no pose yet. The
// stock odometry, and so its localiser, is silent until it has had a command.
func (l *Limits) wakes(s behaviour.Situation, mode status.Mode) bool {
	const interval = 500 * time.Millisecond
	if !l.car.TakesSpeed || mode != status.Waiting || s.In.Poses.Heard() || s.In.Permit.Commanders+s.In.Permit.RealMuxes > 0 {
		return false
	}
	l.silent = (l.silent + status.Period) % interval
	return l.silent == 0
}
