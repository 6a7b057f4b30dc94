package pilot

import (
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator"
)

// These are for one who replays a drive.

// Obeyed takes a command that a recorded car was given in place of the pilot's.
func (p *Pilot) Obeyed(now time.Duration, u vehicle.Command) { p.inputs.Obeyed(now, u) }

// Physical returns the physical model, or nil under dynamics: network. Its clock is offset ahead of the caller's.
func (p *Pilot) Physical() (model *estimator.Physical, offset time.Duration) {
	model, _ = p.estimator.Model.(*estimator.Physical)
	return model, p.inputs.Offset()
}
