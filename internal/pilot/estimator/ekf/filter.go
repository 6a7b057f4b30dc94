// Package ekf estimates the car's state, the car's parameters and the sensors' errors in one
// extended Kalman filter. docs/estimation.md explains the method.
//
// The filter runs a little in the past, at the fusion horizon, where every sensor has reported.
// Ahead predicts from there to the present. The accelerations that the model misses are
// states too (disturbances), so that a short upset is not learned as a lasting change.
package ekf

import (
	"math"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

const (
	// longestStep is that of the model.
	longestStep = 10 * time.Millisecond
	// learningSpeed is enough to show the steering, in m/s. An unlearned lock would else be taken for a lower speed.
	learningSpeed = 0.25
)

type vector = [states]float64

// Filter is the estimator. It allocates nothing after New.
type Filter struct {
	Belief
	// Innovations says how well each sensor agrees with the estimate.
	Innovations Innovations
	// JumpLimit is the farthest, in m, that the filter moves by itself to poses that fail the gate.
	// Those farther off stay rejected until Reset. 0 is no limit.
	JumpLimit float64

	at       time.Duration // the fusion horizon, on the controller's clock
	now      time.Duration // as last told
	started  bool
	commands *history.Commands
	buffer   buffer

	variable   [states]variable
	covariance [states]vector
	jacobian   [moving + 2]vector // of the moving states and the two accelerations, over the last step
	ax, ay     float64            // over the last step
	// yawAcceleration is the model's over the last step. twistRate is low-passed by the twist's lags.
	yawAcceleration float64
	twistRate       struct{ vx, vy, yawRate float64 }
	scratch         [moving]vector // on the stack it would escape into gonum

	noise      [channels]measurementNoise
	noiseScale struct{ along, across, heading, yawRate noiseScale }
	ramp       ramp
	driveCheck driveCheck
	gripLoss   gripLoss

	obeyedSince time.Duration // from when the commands are known to be the ones obeyed
	active      int           // how many states are being estimated
	learnedFor  float64       // s
	jumped      bool          // whether no pose has passed the gates since the last jump
}

// New returns a filter that knows only the car's size, its kind of drive and a guess at its delay in s.
func New(size params.Vehicle, speedLoop bool, delay float64, commands *history.Commands) *Filter {
	f := &Filter{commands: commands, obeyedSince: math.MaxInt64, active: learned, now: history.LongAgo}
	f.Car, f.Balance = priorCar(size, speedLoop, delay), 0.9
	f.tie()
	f.variable = f.variables()
	f.Sensors.SpeedScale, f.Sensors.GyroScale = 1, 1
	f.Innovations = noInnovations()
	n := &f.noiseScale
	n.along.factor, n.across.factor, n.heading.factor, n.yawRate.factor = 2, 2, 2, 4
	for c := range f.noise {
		f.noise[c].variance = firstNoise[c]
	}
	for i, v := range f.variable {
		f.covariance[i][i] = v.prior * v.prior
	}
	return f
}

// Trust says whether the car is obeying the commands in the history, on its own four wheels.
func (f *Filter) Trust(now time.Duration, obeyed bool) {
	const settling = 200 * time.Millisecond
	if f.now = now; obeyed {
		f.obeyedSince = min(f.obeyedSince, now+settling)
	} else {
		f.obeyedSince = math.MaxInt64
	}
}

// Learning reports whether the last step updated the parameters.
func (f *Filter) Learning() bool { return f.active == states }

// Horizon returns the time of Belief.
func (f *Filter) Horizon() time.Duration { return f.at }

// Acceleration returns the car's, forward and sideways, at the horizon.
func (f *Filter) Acceleration() (ax, ay float64) { return f.ax, f.ay }

// Reset starts the motion afresh from a pose, and keeps what was learned.
func (f *Filter) Reset(from vehicle.Fix) {
	f.at, f.started = f.poseTime(from.At), true
	f.State = singletrack.State{State: from.State, Steer: f.Steer}
	f.buffer.restart(f.at)
	f.twistRate.vx, f.twistRate.vy, f.twistRate.yawRate = 0, 0, 0
	f.Innovations.Position.Rejected, f.Innovations.Heading.Rejected = 0, 0
	for i := iVX; i < iGyroBias; i++ {
		f.isolate(i, f.variable[i].prior)
	}
	f.restartPose(iX, iYaw)
}

// SetDelay starts the search for the delay afresh from a guess in s.
func (f *Filter) SetDelay(delay float64) {
	f.Car.Delay = delay
	f.isolate(iDelay, f.variable[iDelay].prior)
}

// DoubtPoseArm says that the pose's point on the car is not known: it may be the lidar's, or the rear axle's.
func (f *Filter) DoubtPoseArm() {
	v := &f.variable[iPoseArm]
	v.prior = 0.3 * f.Car.Wheelbase
	f.isolate(iPoseArm, v.prior)
}

// isolate gives a state that standard deviation, and no correlation.
func (f *Filter) isolate(i int, deviation float64) {
	for j := range states {
		f.covariance[i][j], f.covariance[j][i] = 0, 0
	}
	f.covariance[i][i] = deviation * deviation
}

// widen raises a state's standard deviation to at least that, so that the filter learns it again.
func (f *Filter) widen(i int, deviation float64) {
	f.covariance[i][i] = max(f.covariance[i][i], deviation*deviation)
}

// chooseActive decides whether this step is one to learn from.
func (f *Filter) chooseActive() {
	was := f.active
	located := f.at-f.buffer.observedAt < longestWait
	if f.active = learned; located && f.at > f.obeyedSince && f.VX > learningSpeed && math.Abs(f.VY) < f.VX {
		f.active = states
		if f.active > was {
			f.correlatePose(iX, iYaw)
		}
		f.doubtClocks()
	}
	if f.active < was {
		for i := range learned {
			for j := learned; j < states; j++ {
				f.covariance[i][j], f.covariance[j][i] = 0, 0
			}
		}
	}
}

func (f *Filter) finite() bool {
	sum := 0.0
	for i, v := range f.variable[:learned] {
		sum += *v.value + f.covariance[i][i]
	}
	return math.Abs(sum) < math.MaxFloat32
}
