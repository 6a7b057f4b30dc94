package pilot

import (
	"time"

	"dmdmpc/internal/vehicle"
)

const (
	// resumeAfter is how long the inputs must be healthy before the car drives on.
	resumeAfter = 500 * time.Millisecond
	// Below this speed a car on the track may look for a way out of a corner
	// where every sample touches the edge. In m/s.
	creepSpeed = 2
	// boundary is the map's value at the edge of the track.
	boundary = 1
)

// machine is the state machine:
//
//	waiting  → driving   at the first healthy pose
//	driving  → stopping  on a fault
//	stopping → stopped   at rest
//	stopping, stopped → driving  after resumeAfter without a fault
type machine struct {
	mode        Mode
	fault       Fault
	healthy     bool
	unhealthyAt time.Duration // when a fault was last present
	plannedAt   time.Duration // when the optimiser last ran, which it does not in a late tick
	pathAt      time.Duration // when a sample last stayed on the track
	engagedAt   time.Duration
	settled     bool // whether the car has ever driven for resumeAfter
	cleared     bool // whether Resume was called since the last fault
}

func (m *machine) commanding() bool { return m.mode == Driving || m.mode == Stopping }

// Resume is the operator's go-ahead, which a stopped car needs if auto_resume
// is off. It lapses if a fault is still present, so it cannot be given in advance.
func (p *Pilot) Resume() { p.cleared = true }

// guard makes the transitions that the inputs call for.
func (p *Pilot) guard(now time.Duration) {
	fault := p.inputFault(now)
	p.healthy = fault == NoFault
	switch {
	case !p.healthy:
		p.raise(now, fault)
	case p.mode == Waiting:
		p.engage(now)
	case p.mode != Driving && now-p.unhealthyAt > resumeAfter && (p.values.AutoResume || p.cleared):
		p.engage(now)
	}
	p.settled = p.settled || p.mode == Driving && now-p.engagedAt > resumeAfter
	if circuit := p.world.Track.Circuit; circuit != nil && p.mode == Driving && p.direction == 0 && p.anchored {
		p.direction = circuit.Direction(p.measured.X, p.measured.Y, p.measured.Yaw)
	}
}

func (p *Pilot) inputFault(now time.Duration) Fault {
	if fault := p.poseFault(now); fault != NoFault {
		return fault
	}
	switch {
	case p.refusals.forbid(now):
		return Runstop
	case p.mode == Driving && (p.budget.overruns >= maxOverruns || now-p.lastTick > commandLifetime):
		return Overrun
	case p.mode != Driving && p.mode != Waiting && p.offTrack(p.measured.State):
		return NoPath
	}
	return NoFault
}

func (p *Pilot) poseFault(now time.Duration) Fault {
	timeout := seconds(p.values.PoseTimeout)
	if p.droppedInARow == 1 {
		timeout += timeout * 15 / 100 // so that one bad pose at 20 Hz is not a fault
	}
	switch {
	case now-p.poses.arrival < timeout:
		return NoFault
	case p.dropReason != NoFault && now-p.droppedAt < resumeAfter:
		return p.dropReason
	}
	return PoseAbsent
}

// guardPlan stops the car if the optimiser has nothing to offer.
func (p *Pilot) guardPlan(now time.Duration, s vehicle.State, usable, onTrack int) {
	p.plannedAt = now
	switch {
	case usable == 0:
		p.raise(now, PlanNonFinite)
	case onTrack > 0:
		p.pathAt = now
	case p.offTrack(p.measured.State), s.Speed() > creepSpeed && now-p.pathAt >= seconds(p.values.NoPathTimeout):
		p.raise(now, NoPath)
	}
}

func (p *Pilot) offTrack(s vehicle.State) bool {
	return p.world.Track.Map.At(s.X, s.Y) > max(p.values.TrackThreshold, boundary)
}

func (p *Pilot) raise(now time.Duration, fault Fault) {
	p.fault, p.healthy, p.unhealthyAt, p.cleared = fault, false, now, false
	if p.mode == Driving {
		p.mode = Stopping
		p.estimator.residual = residual{} // it says nothing of a car that brakes
		if !p.settled {
			// What the first poses said of the frame and the direction may have been the glitch.
			p.mapFrame.known, p.direction = p.values.MapFrame != "", 0
		}
		p.stop = stop{seen: p.measured, movedAt: now + p.estimator.delay, steering: p.estimator.sent.back(0).value.Steering}
	}
	if fault == RollOver {
		p.stop.released = true // wheels in the air would spin up backward
	}
}

func (p *Pilot) engage(now time.Duration) {
	p.mode, p.fault, p.pathAt, p.engagedAt = Driving, NoFault, now, now
	p.mapFrame.name, p.mapFrame.known = p.frame, true
	p.budget.overruns, p.budget.late = 0, false
	p.planner.restart(now)
	p.recovery.reset(vehicle.Fix{At: now, State: p.measured.State})
}
