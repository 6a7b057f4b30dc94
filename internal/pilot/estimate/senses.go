// Package estimate checks the car's sensors against themselves, each other and
// the commands, and says where the car is and will be.
package estimate

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/discover"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/frames"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/pkg/costmap"
)

// MovingSpeed is above an estimator's noise at rest, in m/s.
const MovingSpeed = 0.5

// Motion is a model of the car.
type Motion interface {
	// Step returns the state dt seconds after f, under the command u.
	Step(f vehicle.Fix, u vehicle.Command, dt float64) vehicle.State
}

// Settings are read as they are at each call, so they may be tuned.
type Settings struct {
	*params.Inputs
	*params.Safety
	*params.Vehicle
}

// Moment is when a message arrived, and what the pilot was doing.
type Moment struct {
	Now    time.Duration
	Offset time.Duration // to add to a stamp
	Mode   status.Mode
	Masked bool // whether its commands were going unanswered
}

// Senses takes the sensors' messages, and lets the good ones through to the estimate.
type Senses struct {
	Settings
	grid     *costmap.Map
	commands *history.Commands
	model    Motion
	estimator.Filter

	imu      imu
	poses    history.Meter
	raw      vehicle.Fix // the last good pose
	measured vehicle.Fix // the estimate for its time
	drops    drops
	frame    string // of that pose
	mapFrame struct {
		name  string
		known bool
		kept  bool // whether the car has driven on it
	}

	// These are for sensors: discover. Otherwise the judge is nil.
	judge   *discover.Judge
	source  sourceChoice
	cadence cadence
	claimed vehicle.Fix // the last good pose, with the speed that its witnesses claimed
	drift   drift

	jumps    jumpCheck
	stuck    stuckCheck
	twist    twistCheck
	steering steeringCheck
	rest     restCheck
}

// drops describes the poses since the last good one.
type drops struct {
	reason status.Fault
	at     time.Duration
	inARow int
}

// New returns senses that have heard nothing. With no estimator they take each pose as it is.
func New(v Settings, grid *costmap.Map, model estimator.Model, commands *history.Commands) *Senses {
	s := &Senses{
		Settings: v, grid: grid, commands: commands, poses: history.NewMeter(), steering: newSteeringCheck(model),
		model: model, Filter: model, imu: newImu(), source: newSourceChoice(),
	}
	if v.Discovers() {
		s.judge = discover.New(v.MaxSteering, v.TwistFrame == "world")
	}
	s.ForgetFrame()
	return s
}

// Predict returns the state at the time t, or at the last pose if that is later.
func (s *Senses) Predict(t time.Duration) vehicle.Fix {
	state, at := s.Ahead(t)
	return vehicle.Fix{At: at, State: state.State}
}

// Measured returns the estimate for the time of the last good pose.
func (s *Senses) Measured() vehicle.Fix { return s.measured }

// Fastest is Measured, at the speed of the positions if the twist is in doubt and slower.
func (s *Senses) Fastest() vehicle.Fix {
	f := s.measured
	if s.TwistDoubted() {
		f.VX = max(f.VX, s.twist.speed)
	}
	return f
}

// Located reports whether Measured is from this stretch of time.
func (s *Senses) Located() bool { return s.jumps.anchored }

// Relocate lets the next pose be anywhere, as after a leap of the clock.
func (s *Senses) Relocate() { s.jumps.anchored = false }

// KeepFrame binds later poses to the present one's frame.
func (s *Senses) KeepFrame() {
	s.mapFrame.name, s.mapFrame.known, s.mapFrame.kept = s.frame, true, true
}

// ForgetFrame undoes KeepFrame.
func (s *Senses) ForgetFrame() {
	s.mapFrame.name, s.mapFrame.known, s.mapFrame.kept = s.MapFrame, s.MapFrame != "", false
	if s.judge != nil {
		s.mapFrame.name = frames.Name(s.MapFrame)
	}
}

// Heard reports whether any pose has arrived, good or bad.
func (s *Senses) Heard() bool { return s.poses.Accepted+s.poses.Dropped > 0 }

// Fault says why there is no pose to drive on, if there is none.
func (s *Senses) Fault(now time.Duration) status.Fault {
	const memory = 500 * time.Millisecond // of the reason for a drop
	timeout := s.poseTimeout()
	if s.drops.inARow == 1 {
		timeout += timeout * 15 / 100 // so that one bad pose at 20 Hz is not a fault
	}
	switch {
	case s.stuck.proven && s.drops.reason == status.PoseFrozen && now-s.drops.at < memory:
		return status.PoseFrozen
	case s.twist.otherFrame():
		return status.TwistFrame
	case now-s.poses.Arrival < timeout:
		return status.NoFault
	case s.drops.reason != status.NoFault && now-s.drops.at < memory:
		return s.drops.reason
	case s.source.ambiguous:
		return status.BaseAmbiguous
	}
	return status.PoseAbsent
}

// Doubt names a reason to distrust poses that each look healthy. It lasts until Trust.
func (s *Senses) Doubt() status.Fault {
	switch {
	case s.jumps.unresolved:
		return status.PoseJump
	case s.twist.inconsistent:
		return status.PoseInconsistent
	}
	return status.NoFault
}

// Trust is a person's word that the pose is right.
func (s *Senses) Trust() {
	s.jumps.unresolved, s.twist.inconsistent = false, false
	s.ForgetPush()
}

// ForgetPush clears what Unanswered counts.
func (s *Senses) ForgetPush() { s.stuck.pushed = vehicle.State{} }

// TwistDoubted reports whether the speeds in the estimate may be wrong.
func (s *Senses) TwistDoubted() bool { return s.twist.inconsistent || s.twist.otherFrame() }

// TrustPlace withdraws the doubt that a jump has raised.
func (s *Senses) TrustPlace() { s.jumps.unresolved = false }

// JumpedAt returns when the pose last leapt while the car was not ours.
func (s *Senses) JumpedAt() time.Duration { return s.jumps.acceptedAt }

// Snagged reports whether the pose has been proved stuck on a car whose witness is its
// wheels. More likely than not, they were spinning against a wall or in the air.
func (s *Senses) Snagged() bool { return s.stuck.proven && s.Witnessed(s.stuck.at) }

// Standing returns how long the car has stood level and still.
func (s *Senses) Standing() time.Duration { return s.rest.lasted }

// Unanswered returns how fast and how far the commands should have moved a car
// whose pose has stayed in one place.
func (s *Senses) Unanswered() (speed, distance float64) { return s.stuck.pushed.VX, s.stuck.pushed.X }

// Watch is called once a tick while there are good poses, whoever is driving.
func (s *Senses) Watch() {
	const servoLag = 80 * time.Millisecond
	s.steering.observe(s.measured.State, s.commands.Acting(s.measured.At-servoLag).Steering)
}

// Report fills in the part of the status that is about the sensors.
func (s *Senses) Report(now time.Duration, to *status.Status) {
	to.Pose, to.Imu = s.poses.Status(now), s.imu.meter.Status(now)
	to.Frame, to.Measured = s.frame, s.measured.State
	to.Warnings |= status.SteeringSign.When(s.steering.agreement.verdict(steeringEvidence) < 0)
	if s.judge != nil {
		s.reportFound(now, to)
		return
	}
	to.Warnings |= status.TwistFrameWrong.When(s.twist.otherFrame()) |
		status.ImuUpsideDown.When(s.imu.mounting.upsideDown()) |
		status.ImuAbsent.When(s.poses.Accepted > 0 && now-max(s.imu.meter.Arrival, s.poses.First) > imuTimeout) |
		status.ImuDisagrees.When(!s.imu.trusted())
}
