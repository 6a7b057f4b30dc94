// Package estimator is the pilot's third stage. It fuses the calibrated inputs
// into the car's state, and identifies the car.
package estimator

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/pkg/costmap"
)

// Estimator holds the state and the car, as of this tick. Only New allocates.
type Estimator struct {
	Model Model
	// Measured is the estimate at the last good pose.
	Measured vehicle.Fix
	// State is the one that this tick's command will meet.
	State State
	// Car is what is known of the car. Its limits allow for the pose's uncertainty.
	Car *Car
	// PoseDeviation is the standard deviation of the position, in m. PoseLimited says that the pose has lowered the limits.
	PoseDeviation float64
	PoseLimited   bool
	// Trajectory holds the estimate at each tick on which the car was Located.
	Trajectory history.Trajectory
	// Fault says why there is no pose to drive on, if there is none.
	Fault status.Fault
	// Located says that there is such a pose, and no jump has put it in doubt.
	Located bool
	// Now is the estimate at the time of the tick.
	Now status.Estimate
	// Relocated says that the node's own localiser has just replaced its pose by another.
	Relocated bool

	Gate  Gate
	Stuck Stuck
	Rest  Rest

	v      *params.Values
	grid   *costmap.Map
	poses  poseLog
	drift  drift
	seeded seeded
}

// poseLog describes the poses that the estimator took or refused.
type poseLog struct {
	acceptedAt, droppedAt time.Duration // arrivals
	reason                status.Fault  // for the last drop since a good pose
	inARow                int
	refused               uint64 // that the inputs had passed
}

// New returns an estimator for a car on that map. It reads v as it is at each call.
func New(v *params.Values, model Model, grid *costmap.Map) *Estimator {
	return &Estimator{Model: model, Car: model.Car(), v: v, grid: grid, poses: poseLog{acceptedAt: history.LongAgo}}
}

// tick is what the earlier stages give.
type tick struct {
	in   *inputs.Inputs
	cal  *calibration.Calibration
	last *feedback.Last
}

// Update takes the tick's calibrated inputs.
func (e *Estimator) Update(in *inputs.Inputs, cal *calibration.Calibration, last *feedback.Last) {
	t := tick{in, cal, last}
	e.Relocated = false
	e.Gate.begin(t, e)
	e.Stuck.begin(t)
	for i := range cal.Poses {
		e.take(t, &cal.Poses[i])
	}
	e.Fault = e.localiserFault(in, e.fault(in))
	e.Located = e.Fault == status.NoFault && e.Gate.anchored && !e.Gate.Unresolved

	physical, _ := e.Model.(*Physical)
	e.seeded.update(physical, &cal.Actuators)
	e.Model.Learn(in.Now, e.Measured, t.motion(e.Located, physical != nil))
	e.Model.Settle(in.Now)
	if e.Located {
		e.Trajectory.Add(in.Now, e.predict(in.Now).State)
	}
	e.State.State, e.State.At = e.Model.Ahead(e.actionTime(t))
	e.Car = e.Model.Car()
	gripLimit := e.Car.Limits.Lateral
	e.drift.limit(&e.Car.Limits, t, &e.v.Vehicle)
	e.allowForLocaliser(&e.Car.Limits, &in.Poses.Localisation)
	e.Now = e.estimate(in, physical)
	if e.PoseLimited = e.Car.Limits.Lateral < gripLimit; physical != nil {
		e.PoseDeviation, _ = physical.PoseDeviation(e.State.At)
	}
}

func (e *Estimator) predict(t time.Duration) vehicle.Fix {
	s, at := e.Model.Ahead(t)
	return vehicle.Fix{At: at, State: s.State}
}

// actionTime is when this tick's command will act.
func (e *Estimator) actionTime(t tick) time.Duration {
	switch {
	case !t.last.Mode.Drives():
		return t.in.Now + t.in.Commands.Delay
	case !e.v.DelayCompensation:
		return min(t.in.Now, t.cal.Imu.Newest())
	}
	return t.in.Now + t.in.Timing.Latency + t.in.Commands.Delay
}

// motion says what the car's present motion is worth to the model.
func (t tick) motion(located, physical bool) Motion {
	const (
		// After the car changes hands a multiplexer may still block, and the actuators lag.
		handover = time.Second
		// After emergency braking, the speed loop's ramp would be learned as a weak brake.
		emergency = 500 * time.Millisecond
	)
	commands, now := &t.in.Commands, t.in.Now
	switch {
	case t.cal.Mask.Doubt:
		return Disowned
	case t.last.Activity == status.Braking && commands.Commander != inputs.Other:
		return Braking
	case !located || t.cal.Mask.On || now-commands.Since < handover:
	case commands.Commander == inputs.Other && physical && commands.Issued(now) != (vehicle.Command{}): // an idle pad sends zeros
		return Commanded
	case commands.Commander == inputs.Pilot && t.last.Activity == status.Planning && now-t.last.EmergencyAt >= emergency:
		return Commanded
	}
	return Unknown
}

// take fuses a pose, or drops it. A dropped one names the fault if no good one follows in time.
func (e *Estimator) take(t tick, p *calibration.Pose) {
	o, reason := p.Observation, p.Fault
	if p.First {
		e.Gate.anchored, e.Relocated = false, e.Gate.anchored && e.v.Localises()
	}
	switch {
	case reason != status.NoFault:
	case !e.grid.Contains(o.X, o.Y):
		reason = status.OffMap
	case p.Repeated && e.Gate.anchored && (p.Early || e.Stuck.shouldMove(t, p, e.Measured)):
		// A state that is repeated until the next is ready is no bad pose.
		if reason = status.PoseFrozen; p.Early && p.Arrival-e.poses.acceptedAt < t.in.Poses.Gap()*19/20 || !e.Stuck.shouldMove(t, p, e.Measured) {
			e.poses.reason, e.poses.droppedAt = reason, p.Arrival
			return
		}
		if e.Fault != status.NoFault && !e.Stuck.proven {
			e.Stuck.observe(t, p, e) // or the car would set off again as soon as it stood
		}
	default:
		o.Reckoned = t.reckonsBetter(p)
		reason = e.check(t, p, o.Reckoned)
	}
	if reason != status.NoFault {
		if p.Fault == status.NoFault {
			e.poses.refused++
		}
		e.poses.reason, e.poses.droppedAt, e.poses.inARow = reason, p.Arrival, e.poses.inARow+1
		return
	}
	if t.last.Activity == status.Planning && (p.Reckoned || p.Corrected) {
		e.drift.observe(o.Fix, e.predict(o.At), p.Corrected, &e.v.Vehicle)
	}
	e.Measured = e.Model.Correct(o, &t.cal.Imu)
	e.poses = poseLog{acceptedAt: p.Arrival, refused: e.poses.refused}
	e.Rest.observe(p, e.Measured.Speed(), &t.cal.Handling, t.in.Poses.Timeout())
}

// check compares a pose with the prediction, and with the speed sensors.
func (e *Estimator) check(t tick, p *calibration.Pose, reckoned bool) status.Fault {
	const surprise = 0.12 // rad
	f := p.Observation.Fix
	switch {
	case !e.Gate.anchored:
		e.Gate.restart(f)
		e.Stuck.restart(f)
		e.Model.Reset(f)
		return status.NoFault
	case p.Corrected && t.last.Activity == status.SelfTesting && math.Abs(vehicle.WrapAngle(f.Yaw-e.Model.Expected(f.At).Yaw)) > surprise:
		// The reckoning rested on steering that is still under test, so it is no reason to doubt the correction.
		f.VX = e.Measured.VX
		e.Gate.restart(f)
		e.Stuck.restart(f)
		e.Model.Reset(f)
		return status.NoFault
	case p.Unfixed:
		e.Stuck.restart(f)
		return status.NoFault
	case e.Stuck.holds(f):
		return status.PoseFrozen
	case reckoned && !e.Gate.away:
		if t.in.Commands.Issued(f.At).Speed < 0 { // the next correction may find the car back where it was
			e.Stuck.restart(f)
		}
		return status.NoFault
	}
	verdict := passed // the node's own localiser has gated its pose already
	if !e.v.Localises() {
		verdict = e.Gate.observe(t, p, e)
	}
	switch verdict {
	case refused:
		return status.PoseJump
	case relocated:
		e.Model.Reset(f)
		e.Stuck.restart(f)
	case passed:
	}
	if e.Stuck.observe(t, p, e); e.Stuck.proven {
		// The last poses were wrong already, so the stop must not start from them.
		e.Measured = e.Stuck.likely(e.Measured)
		e.Model.Reset(e.Measured)
		return status.PoseFrozen
	}
	return status.NoFault
}

func (e *Estimator) fault(in *inputs.Inputs) status.Fault {
	const memory = 500 * time.Millisecond // of the reason for a drop
	p, timeout := &e.poses, in.Poses.Timeout()
	if p.inARow == 1 {
		timeout += timeout * 15 / 100 // so that one bad pose at 20 Hz is not a fault
	}
	switch recent := in.Now-p.droppedAt < memory; {
	case e.Stuck.proven && p.reason == status.PoseFrozen && recent:
		return status.PoseFrozen
	case in.Now-p.acceptedAt < timeout:
		return status.NoFault
	case p.reason != status.NoFault && recent:
		return p.reason
	case in.Poses.Ambiguous():
		return status.BaseAmbiguous
	}
	return status.PoseAbsent
}

// PoseStatus describes the poses, counting those that the estimator refused as dropped.
func (e *Estimator) PoseStatus(in *inputs.Inputs) status.Input {
	s := in.Poses.Status(in.Now)
	if s.Accepted, s.Dropped = s.Accepted-min(e.poses.refused, s.Accepted), s.Dropped+e.poses.refused; e.poses.acceptedAt != history.LongAgo {
		s.Age = in.Now - e.Measured.At
	}
	return s
}
