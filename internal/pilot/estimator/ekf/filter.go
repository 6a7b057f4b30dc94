// Package ekf estimates the car's state and identifies the car in one extended
// Kalman filter. What the model misses is a state too, so a poor model does not
// spoil the estimate, and a short upset is not mistaken for a lasting change.
// Each pose costs the same small time, so no tick ever waits for a fit.
package ekf

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

const (
	// longestStep is that of the model.
	longestStep = 10 * time.Millisecond
	// longestGap is the most time without a pose that the filter bridges.
	longestGap = 600 * time.Millisecond
	// missedMemory is how long what the model misses lasts, in s.
	missedMemory = 0.3
	// learningSpeed is that below which static friction rules, in m/s.
	learningSpeed = 0.6
	// tyreSpeed is that below which the tyres hardly slip, in m/s.
	tyreSpeed = 1.3
	// telling is the share of its friction from which a tyre shows any of it.
	telling = 0.42
)

type row = [unknowns]float64

// Filter stands at the time of the last pose. It allocates nothing after New.
type Filter struct {
	Belief
	at       time.Duration
	started  bool
	commands *history.Commands
	imu      *history.Series[vehicle.Inertial]

	unknown         [unknowns]unknown
	covariance      [unknowns]row
	slopes          [moving + 2]row // of the moving unknowns and the two accelerations, over the last step
	ax, ay          float64         // likewise
	unrest          struct{ along, across, heading, turning unrest }
	ramp            ramp
	yawAcceleration float64
	scratch         [moving]row // on the stack it would escape into gonum
	noise           [channels]float64

	oursSince time.Duration // from when the commands are known to be the ones obeyed
	active    int           // how many unknowns are being estimated
	surprise  float64       // how far the tyres have lately fallen short of the model, as a share
}

// New returns a filter that knows only the car's size, its kind of drive and a guess at its delay in s.
func New(size params.Vehicle, speedLoop bool, delay float64, commands *history.Commands) *Filter {
	f := &Filter{commands: commands, noise: firstNoise, oursSince: math.MaxInt64, active: learned}
	f.Car, f.Balance = guess(size, speedLoop, delay), 0.9
	f.tie()
	f.unknown = f.list()
	f.Sensors.SpeedScale = 1
	f.unrest.along.scale, f.unrest.across.scale, f.unrest.heading.scale, f.unrest.turning.scale = 2, 2, 2, 4
	for i, u := range f.unknown {
		f.covariance[i][i] = u.spread * u.spread
	}
	return f
}

// Trust says whether the car is obeying the commands in the history, on its own four wheels.
func (f *Filter) Trust(now time.Duration, ours bool) {
	const settling = 200 * time.Millisecond
	if !ours {
		f.oursSince = math.MaxInt64
	} else {
		f.oursSince = min(f.oursSince, now+settling)
	}
}

// Learning reports whether the last pose taught the filter about the car.
func (f *Filter) Learning() bool { return f.active == unknowns }

// Acceleration returns the car's, forward and sideways, at the last pose.
func (f *Filter) Acceleration() (ax, ay float64) { return f.ax, f.ay }

// Reset starts the motion afresh from a fix, and keeps what was learned.
func (f *Filter) Reset(from vehicle.Fix) {
	f.at, f.started = from.At, true
	f.State = singletrack.State{State: from.State, Steer: f.Steer}
	for i := range iGyroBias {
		f.isolate(i, f.unknown[i].spread)
	}
}

// isolate gives an unknown that standard deviation, and no correlation.
func (f *Filter) isolate(i int, spread float64) {
	for j := range unknowns {
		f.covariance[i][j], f.covariance[j][i] = 0, 0
	}
	f.covariance[i][i] = spread * spread
}

// advance steps to the time t, taking the IMU's readings on the way.
func (f *Filter) advance(t time.Duration) {
	for steps := (t - f.at + longestStep*5/4 - 1) / (longestStep * 5 / 4); steps > 0; steps-- {
		until := f.at + (t-f.at)/steps
		f.choose()
		f.predict(until)
		f.inertial(f.at, until)
		f.at = until
		f.watchGrip()
	}
}

// choose decides whether this step is one to learn from.
func (f *Filter) choose() {
	was := f.active
	if f.active = learned; f.at > f.oursSince && f.VX > learningSpeed && math.Abs(f.VY) < f.VX {
		f.active = unknowns
	}
	if f.active > was {
		f.loosenPlace()
	}
	if f.active < was {
		for i := range learned {
			for j := learned; j < unknowns; j++ {
				f.covariance[i][j], f.covariance[j][i] = 0, 0
			}
		}
	}
}

// unrest multiplies how far an unknown may drift. Misses that keep their sign show that
// it moves more than was thought, as with a servo that chatters or a localiser that
// wanders. Assuming too much of that, or too little, would bias what is learned.
type unrest struct{ scale, lastMiss float64 }

// observe takes a miss in standard deviations.
func (u *unrest) observe(miss float64) {
	const rate, settling, most = 0.05, 0.1, 10
	miss = num.Limit(miss, 2)
	u.scale, u.lastMiss = num.Clamp(u.scale*(1+rate*(miss*u.lastMiss-settling)), 1, most), miss
}

// watchGrip lets the floor's grip change at once when the tyres give less than the model says.
func (f *Filter) watchGrip() {
	if !f.Learning() {
		f.surprise = 0
		return
	}
	const surpriseLag, surpriseLimit, surpriseSpread = 0.03, 0.05, 0.06 // s, and shares of the grip
	const soft = 2.5                                                    // m/s², below which a share means little
	short := -f.Missed[1] * f.ay / (f.ay*f.ay + soft*soft)
	f.surprise = num.Follow(f.surprise, short, longestStep.Seconds(), surpriseLag)
	if f.surprise > surpriseLimit {
		f.covariance[iGrip][iGrip] = max(f.covariance[iGrip][iGrip], surpriseSpread*surpriseSpread)
	}
}

// Friction returns each axle's μ on the present floor, less that many standard deviations.
func (f *Filter) Friction(deviations float64) (front, rear float64) {
	p, softness, grip := &f.covariance, f.Car.Front.Softness, f.Car.Grip
	friction := func(balance, byBalance float64) float64 {
		// 1/μ² is balance·softness/grip², whose parts the data may not tell apart.
		places, slopes := [...]int{iFrontSoftness, iGrip, iBalance}, [...]float64{balance, -2 * balance * softness / grip, byBalance}
		variance := 0.0
		for a, i := range places {
			for b, j := range places {
				variance += slopes[a] * p[i][j] * slopes[b]
			}
		}
		return grip / math.Sqrt(balance*softness+deviations*math.Sqrt(max(variance, 0)))
	}
	return friction(1, 0), friction(f.Balance, softness)
}

// SetDelay starts the search for the delay afresh from a guess in s.
func (f *Filter) SetDelay(delay float64) {
	f.Car.Delay = delay
	f.isolate(iDelay, f.unknown[iDelay].spread)
}
