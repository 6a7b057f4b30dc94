package health

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

// Handling keeps a car without power for as long as a person may have a hand on it.
type Handling struct {
	// Suspected says that a person may.
	Suspected bool

	calm   time.Duration // since that was last suspected anew
	lifted time.Duration // for which the IMU has shown it
	heldAt vehicle.State // where the car was when it was last not held
}

func (h *Health) checkHandling(found *Findings, e evidence) {
	const drivenSpeed, freed = 2.5, 0.3 // m/s, faster than anyone carries a car; m
	hands, pose, located := &h.Handling, e.est.Measured.State, e.est.Fault == status.NoFault
	if h.pickedUp(e) {
		found.Faults = found.Faults&^status.PoseInconsistent.Set() | status.PickedUp.Set()
		found.Withdrawn |= status.PoseInconsistent.Set()
	}
	held := h.Faults.Has(status.Held)
	if !held {
		hands.heldAt = pose
	} else if located && pose.Distance(hands.heldAt) > freed || e.in.DeadMan.Pressed {
		found.Withdrawn |= status.Held.Set()
	}

	// These bring a person to the car.
	brings := held || e.est.Stuck.Wheelspin || h.OffTrack && !e.last.Mode.Drives()
	for f := range found.Faults.All() {
		brings = brings || f.Clearing() == status.AfterStanding
	}
	hands.calm += status.Period
	switch {
	case brings:
		hands.Suspected, hands.calm = true, 0
	case !located:
	case e.last.Mode.Drives(), e.last.Mode != status.Stopping && pose.VX > drivenSpeed, min(e.est.Rest.Lasted, hands.calm) >= num.Seconds(h.v.StandTime):
		hands.Suspected = false
	}
	found.Faults |= status.NotStanding.When(hands.Suspected)
}

// pickedUp reports whether the car has for a moment heaved or rocked as none does on the
// floor. A car that follows its command is on the floor, however rough that is.
func (h *Health) pickedUp(e evidence) bool {
	const (
		heave, rocking = 0.7, 0.3  // m/s², rad/s
		slow, follows  = 0.3, 0.65 // m/s; of the commanded speed
		patience       = 200 * time.Millisecond
	)
	imu, lifted := &e.cal.Handling, &h.Handling.lifted
	if h.car.Indoor && e.in.Now-imu.At < history.ImuTimeout && (imu.Heave > heave || imu.Rocking > rocking) {
		*lifted = min(*lifted+status.Period, patience*3/2)
	} else {
		*lifted = max(*lifted-status.Period, 0)
	}
	asked := e.in.Commands.Issued(e.in.Now-3*patience).Speed * e.cal.Actuators.SpeedGain.Value
	asked = min(asked, 2*e.in.Commands.Issued(e.in.Now).Speed) // unless it is being braked
	return *lifted >= patience && (e.cal.SeenSpeed < max(slow, follows*asked) || h.Faults.Has(status.PickedUp))
}
