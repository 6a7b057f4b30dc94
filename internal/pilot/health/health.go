// Package health is the pilot's fifth stage. It runs every check on every tick, and keeps
// the set of faults by the reactions and the clearing rules of the table in package status.
package health

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/pkg/costmap"
)

// ResumeDelay is how long a fault's cause must be gone before the car drives on.
const ResumeDelay = 500 * time.Millisecond

// Health holds the faults as of this tick.
type Health struct {
	// Faults is all that keeps the car from driving.
	Faults status.Faults
	// Present leaves out those whose cause is gone, and that are only waiting out their delay.
	Present status.Faults
	// Healthy says that the resume service would count.
	Healthy  bool
	Warnings status.Warnings
	// OffTrack says that the last good pose is.
	OffTrack bool
	// PoseDoubted says that the scans fit better elsewhere, though they do not contradict the pose yet.
	PoseDoubted bool
	// Handling keeps track of whether a person may be at the car.
	Handling Handling

	v    *params.Values
	car  chassis.Traits
	grid *costmap.Map

	seenAt  [status.FaultCount]time.Duration
	resumed bool // whether the resume service has been called since the last fault
	refused bool // whether a runstop or the chassis has ever refused
}

// New returns the health of a car on that map. It reads v as it is at each call.
func New(v *params.Values, car chassis.Traits, grid *costmap.Map) *Health {
	h := &Health{v: v, car: car, grid: grid}
	for f := range h.seenAt {
		h.seenAt[f] = history.LongAgo
	}
	return h
}

// Findings is what the checks show on one tick.
type Findings struct {
	Faults status.Faults
	// Doubts are faults that last only for want of a person's word, which the resume service gives.
	Doubts status.Faults
	// Withdrawn are faults that would wait for the resume service, but have been explained or undone.
	Withdrawn status.Faults
}

// Reaction returns the strongest that the faults call for.
func (h *Health) Reaction() (r status.Reaction) {
	for f := range h.Faults.All() {
		r = max(r, f.Reaction())
	}
	return r
}

// Reason returns the fault that best explains why the car does not drive.
func (h *Health) Reason() status.Fault {
	if h.Present != 0 {
		return h.Present.First()
	}
	return h.Faults.First()
}

// apply keeps each fault until its rule clears it. resumed says that the resume service has just been called.
func (h *Health) apply(now time.Duration, found Findings, mode status.Mode, resumed bool) {
	h.Healthy = true
	for f := range found.Faults.All() {
		h.Healthy = h.Healthy && (f.Clearing() > status.AfterStanding || f.Reaction() == status.Inhibit && mode.Drives())
	}
	h.resumed = (h.resumed || resumed) && h.Healthy && !mode.Drives()
	// A car that has never driven waits out no delay. It waits for a person, instead, if the settings say so.
	waiting := mode == status.Waiting
	automatic := h.v.AutoResume || waiting && !h.refused
	present := found.Faults | found.Doubts | status.NotStarted.When(waiting && !h.resumed && (!h.v.AutoStart || !automatic))

	candidates := h.Faults&^found.Withdrawn | present
	h.Faults, h.Present = 0, 0
	for f := range candidates.All() {
		switch rule := f.Clearing(); {
		case f.Reaction() == status.Inhibit && mode.Drives():
			continue
		case present.Has(f), rule == status.OnResume && !resumed:
			h.seenAt[f], h.Present = now, h.Present|f.Set()
		case rule >= status.OnResume, waiting, now-h.seenAt[f] > ResumeDelay && (automatic || h.resumed):
			continue
		}
		h.Faults |= f.Set()
	}
}
