package pilot

import (
	"cmp"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/guard"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/manoeuvre"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/track"
)

// check lays the evidence before the guard, and acts on its verdict.
func (p *Pilot) check(now time.Duration) {
	was, measured := p.guard.Mode, p.senses.Measured()
	if !p.guard.Settled() {
		p.senses.TrustPlace() // the first poses may have been the glitch
	}
	e := guard.Evidence{
		Fault: cmp.Or(p.senses.Fault(now), p.look(now)), Doubt: p.senses.Doubt(), Pose: measured.State, OffTrack: p.offTrack(),
		Snagged: p.senses.Snagged(), Standing: p.senses.Standing(), JumpedAt: p.senses.JumpedAt(),
	}
	late := p.budget.overruns >= maxOverruns || now-p.clock.lastTick > history.CommandLifetime
	if e.Fault == status.NoFault && was == status.Driving && late {
		e.Fault = status.Overrun
	}
	if p.guard.Check(now, e) {
		p.senses.Trust()
		p.blind = guard.Blind{}
	}
	p.follow(now, was)
	if p.guard.Mode == status.Driving && p.course.direction == 0 {
		p.course.direction = p.facing()
	}
}

// facing returns the way round the circuit that the car faces, or 0 if that is unknown.
func (p *Pilot) facing() float64 {
	if p.course.Circuit == nil || !p.senses.Located() {
		return 0
	}
	s := p.senses.Measured()
	return p.course.Circuit.Direction(s.X, s.Y, s.Yaw)
}

// raise stops a car that is driving.
func (p *Pilot) raise(now time.Duration, fault status.Fault) {
	p.guard.Raise(now, fault, p.senses.Measured().State)
	p.follow(now, status.Driving)
}

// follow sets the other parts up for the guard's new mode.
func (p *Pilot) follow(now time.Duration, was status.Mode) {
	driving := p.guard.Mode == status.Driving
	switch {
	case driving && was != status.Driving:
		p.senses.KeepFrame()
		p.course.pathAt, p.course.parked = now, false
		p.budget.overruns, p.budget.late = 0, false
		p.planner.Restart(now)
		p.recovery = manoeuvre.NewRecovery(manoeuvre.CarOf(&p.values).Among(p.lookout.obstacles), p.course.Track, vehicle.Fix{At: now, State: p.senses.Measured().State})
	case !driving && was == status.Driving:
		if !p.guard.Settled() {
			// What the first poses said of the frame and the direction may have been the glitch.
			p.senses.ForgetFrame()
			p.course.direction = 0
		}
		p.beginStop()
	}
	if p.guard.Fault == status.RollOver {
		p.stop.Release() // wheels in the air would spin up backward
	}
}

func (p *Pilot) beginStop() {
	// If the pose is what is stuck, the car is rolling at unansweredSpeed.
	const unseenStop = time.Second
	var patience time.Duration
	if p.guard.Fault == status.Held {
		patience = unseenStop
	}
	p.stop = manoeuvre.NewStop(manoeuvre.CarOf(&p.values).Among(p.lookout.obstacles), p.senses.Fastest(), p.commands.Sent.Back(0).Value.Steering, patience)
}

func (p *Pilot) offTrack() bool {
	s := p.senses.Measured()
	return p.course.Map.At(s.X, s.Y) > max(p.values.TrackThreshold, track.Boundary)
}
