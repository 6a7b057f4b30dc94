// Package guard decides whether the car may drive.
package guard

import (
	"cmp"
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

// resumeAfter is how long the inputs must be healthy before the car drives on.
const resumeAfter = 500 * time.Millisecond

// Guard is the state machine:
//
//	waiting  → driving   at the first healthy pose
//	driving  → stopping  on a fault
//	stopping → stopped   at rest
//	stopping, stopped → driving  after resumeAfter without a fault
//
// Some faults leave a hold behind, which only a go-ahead or their undoing lifts.
type Guard struct {
	Permit
	Mode    status.Mode
	Fault   status.Fault
	Healthy bool

	settings    *params.Safety
	unhealthyAt time.Duration // when a fault was last present
	engagedAt   time.Duration
	settled     bool          // whether the car has ever driven for resumeAfter
	cleared     bool          // whether a go-ahead has come since the last fault
	refused     bool          // whether a runstop or the chassis has ever refused
	handled     bool          // whether a person may have a hand on the car
	calm        time.Duration // since that was last suspected anew
	held        bool
	heldAt      vehicle.State
}

// Evidence is what the rest of the pilot knows at a tick.
type Evidence struct {
	Fault    status.Fault  // of the poses, or of the ticks' timing
	Doubt    status.Fault  // that a person must resolve
	Pose     vehicle.State // the last good one
	OffTrack bool
	Snagged  bool          // whether the wheels have turned, and the pose has not moved since
	Standing time.Duration // how long the car has stood level and still
	JumpedAt time.Duration // when the pose last leapt while the car was not ours
}

// New returns a guard that waits. It reads the settings as they are at each call.
func New(settings *params.Safety) Guard {
	return Guard{Permit: Permit{overriddenAt: history.LongAgo}, settings: settings, unhealthyAt: history.LongAgo}
}

// Settled reports whether the car has ever driven for long enough to show that the first poses were no glitch.
func (g *Guard) Settled() bool { return g.settled }

// Resume is the operator's go-ahead. It lapses if a fault is still present, so it cannot be given in advance.
func (g *Guard) Resume() { g.cleared = true }

// Check makes the transitions that the evidence calls for. It reports whether
// a go-ahead has just counted, which also answers the evidence's doubt.
func (g *Guard) Check(now time.Duration, e Evidence) (vouched bool) {
	live, stale := g.Refusal(now)
	g.refused = g.refused || live != status.NoFault
	g.watchHands(e)
	if fault := g.present(now, e, live); fault != status.NoFault {
		g.Raise(now, fault, e.Pose)
		return false
	}
	g.Healthy = true
	if g.Mode != status.Driving && e.JumpedAt > max(g.unhealthyAt, 0) {
		g.Fault, g.unhealthyAt = status.PoseJump, e.JumpedAt
	}
	if vouched = g.cleared && g.Mode != status.Driving; vouched {
		g.dropRefusals()
		g.held, stale, e.Doubt = false, status.NoFault, status.NoFault
	}
	hold := cmp.Or(stale, e.Doubt)
	switch {
	case g.Mode == status.Driving && hold != status.NoFault:
		g.Raise(now, hold, e.Pose)
	case g.Mode == status.Driving:
		g.settled = g.settled || now-g.engagedAt > resumeAfter
	default:
		g.mayEngage(now, hold)
	}
	return vouched
}

// present returns the fault that no go-ahead can overrule.
func (g *Guard) present(now time.Duration, e Evidence, refusal status.Fault) status.Fault {
	switch {
	case e.Fault != status.NoFault && e.Fault != status.Overrun:
		return e.Fault
	case refusal != status.NoFault || g.Mode == status.Driving:
		return cmp.Or(refusal, e.Fault)
	case e.OffTrack:
		return status.NoPath
	case g.Listening(now):
		return status.RunstopUnheard
	}
	return status.NoFault
}

// watchHands keeps track of whether a person may be at the car.
func (g *Guard) watchHands(e Evidence) {
	// Nobody carries a car this fast, so it is being driven. In m/s.
	const drivenSpeed, moved = 2.5, 0.3
	g.calm += status.Period
	switch {
	case g.Mode == status.Driving:
	case e.Fault == status.RollOver, e.Fault == status.OffMap, e.Snagged, e.Fault == status.NoFault && e.OffTrack:
		g.handled, g.calm = true, 0
	case e.Fault != status.NoFault:
	case g.Mode != status.Stopping && e.Pose.VX > drivenSpeed, min(e.Standing, g.calm) >= num.Seconds(g.settings.StandTime) && !g.held:
		g.handled = false
	}
	if g.held && e.Fault == status.NoFault && math.Hypot(e.Pose.X-g.heldAt.X, e.Pose.Y-g.heldAt.Y) > moved {
		g.held = false
	}
	if g.held {
		g.calm = 0 // the wait starts once the person has freed the car
	}
}

func (g *Guard) mayEngage(now time.Duration, hold status.Fault) {
	automatic := g.settings.AutoResume
	if g.Mode == status.Waiting {
		automatic = g.settings.AutoStart && (automatic || !g.refused)
	}
	switch {
	case hold != status.NoFault:
		g.Fault = hold
	case g.held:
		g.Fault = status.Held
	case g.handled:
		g.Fault = status.NotStanding
	case !automatic && !g.cleared:
		if g.Mode == status.Waiting {
			g.Fault = status.NotStarted
		}
	case g.Mode == status.Waiting || now-g.unhealthyAt > resumeAfter:
		g.Mode, g.Fault, g.engagedAt, g.cleared = status.Driving, status.NoFault, now, false
	}
}

// Raise stops the car, whose last good pose is given.
func (g *Guard) Raise(now time.Duration, fault status.Fault, pose vehicle.State) {
	g.Fault, g.Healthy, g.unhealthyAt, g.cleared = fault, false, now, false
	if fault == status.Held {
		g.held, g.heldAt, g.handled = true, pose, true
	}
	if g.Mode == status.Driving {
		g.Mode = status.Stopping
	}
	if g.Mode == status.Stopping && g.Manual() {
		g.Mode = status.Stopped // braking a car that a person drives would be no help
	}
}
