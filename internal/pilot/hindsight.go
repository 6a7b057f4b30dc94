package pilot

import (
	"time"

	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator"
)

// These are for one who replays a drive.

// Obeyed takes a command that a recorded car was given in place of the pilot's.
func (p *Pilot) Obeyed(now time.Duration, u vehicle.Command) { p.inputs.Obeyed(now, u) }

// Belief is what a physical model holds at a pose.
type Belief struct {
	At    time.Duration // the pose's stamp
	State singletrack.State
	Car   singletrack.Car
}

// Physical reports whether the model is one that has beliefs.
func (p *Pilot) Physical() bool {
	_, physical := p.estimator.Model.(*estimator.Physical)
	return physical
}

// Believed returns the belief at the last good pose, or false if there is none or the model is not physical.
func (p *Pilot) Believed() (Belief, bool) {
	f, physical := p.estimator.Model.(*estimator.Physical)
	if !physical || !p.estimator.Located {
		return Belief{}, false
	}
	measured, state := p.estimator.Measured, f.Filter.State
	state.State, state.Missed = measured.State, [3]float64{}
	return Belief{measured.At - p.inputs.Offset(), state, f.Filter.Car}, true
}
