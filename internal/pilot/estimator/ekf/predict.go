package ekf

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
)

// command returns the mean command that acts over a step, for that delay in s.
func (f *Filter) command(from, to time.Duration, delay float64) vehicle.Command {
	late := num.Seconds(delay)
	return f.commands.Mean(from-late, to-late)
}

// predict is the time update.
func (f *Filter) predict(until time.Duration) {
	dt, u := (until - f.at).Seconds(), f.command(f.at, until, f.Car.Delay)
	if f.Car.Drive.SpeedLoop {
		f.ramp.observe(u.Speed-f.Car.Drive.Slope*f.VX, dt)
		f.checkDrive(u.Speed, dt)
	}
	base := f.stepped(u, dt)
	f.linearise(u, until, &base)
	f.yawAcceleration = (base[iYawRate] - f.YawRate) / dt
	before := f.State
	f.X, f.Y = f.X+base[iX], f.Y+base[iY]
	for i := iYaw; i < moving; i++ {
		*f.variable[i].value = base[i]
	}
	f.ax, f.ay = base[moving], base[moving+1]
	f.followTwist(&before, dt)
	f.propagate(dt)
}

// stepResult holds the moving states after a step from the origin, and the two accelerations.
type stepResult = [moving + 2]float64

// linearise finds the step's Jacobian by forward differences. An actuator's
// parameters act through its state alone, so the chain rule saves them a whole step.
func (f *Filter) linearise(u vehicle.Command, until time.Duration, base *stepResult) {
	const probe = 1e-5
	dt, jacobian := (until - f.at).Seconds(), &f.jacobian
	through := func(actuator, j int, moved float64) {
		scale := (moved - base[actuator]) / (probe * jacobian[actuator][actuator])
		for i := range jacobian {
			jacobian[i][j] = scale * jacobian[i][actuator]
		}
	}
	for j := iVX; j < f.active; j++ {
		if !f.observable(j) {
			for i := range jacobian {
				jacobian[i][j] = 0
			}
			continue
		}
		value := f.variable[j].value
		was := *value
		switch *value += probe; {
		case j == iDelay:
			through(iSteer, j, f.Car.Steer(&f.State, vehicle.Command{Steering: u.Steering - probe*f.steeringRate(until)}, dt))
		case j >= iSteeringCurve && j < iDelay:
			through(iSteer, j, f.Car.Steer(&f.State, u, dt))
		case j >= iDriveGain && j != iFrontBrake:
			through(iPush, j, f.Car.Push(&f.State, u, dt))
		default:
			for i, moved := range f.stepped(u, dt) {
				jacobian[i][j] = (moved - base[i]) / probe
			}
		}
		*value = was
	}
	f.tie()
	jacobian[iX][iX], jacobian[iY][iY] = 1, 1
	jacobian[iX][iYaw], jacobian[iY][iYaw], jacobian[iYaw][iYaw] = -base[iY], base[iX], 1
}

// steeringRate is that of the command that acts in the step up to until. The delay is learned from the
// steering alone. Commands come in steps and are noisy, so the difference is taken over several steps.
func (f *Filter) steeringRate(until time.Duration) float64 {
	const half = 0.02 // s
	return (f.command(f.at, until, f.Car.Delay-half).Steering - f.command(f.at, until, f.Car.Delay+half).Steering) / (2 * half)
}

// observable reports whether the present motion depends on a state. Where it hardly
// does, the small errors of the model would be all that is learned.
func (f *Filter) observable(j int) bool {
	const slipSpeed = 1.3   // m/s below which the tyres hardly slip
	const rolling = 0.6     // m/s below which static friction dominates the drive
	const saturating = 0.42 // share of its friction from which a tyre shows any of it
	switch {
	case f.variable[j].prior == 0, j >= iGyroBias && j < iFrontSoftness && j != iGrip:
		return false
	case j < iGyroBias, j == iSteeringOffset, j == iSteeringGain:
		return true
	case j == iSteeringCurve, j == iSteeringSkew:
		return math.Abs(f.Steer-f.Car.SteeringOffset) > f.Car.Lock()/2
	case j == iMostBrake && f.ramp.passed > -min(saturatingGap, f.Car.Drive.MostBrake/f.Car.Drive.Brake/2):
		return false // gentle braking shows nothing of the brake's limit
	case j >= iDriveGain:
		return f.ramp.wait <= 0 && f.VX > rolling
	case j == iFrontSoftness, j == iBalance:
		return f.VX > slipSpeed && math.Abs(f.VX*f.YawRate) > saturating*min(f.Car.Grip*f.Car.Front.Friction()*vehicle.Gravity, 6)
	}
	return f.VX > slipSpeed
}

func (f *Filter) stepped(u vehicle.Command, dt float64) stepResult {
	f.tie()
	s := f.State
	s.X, s.Y = 0, 0
	ax, ay := f.Car.Step(&s, u, dt)
	return [...]float64{s.X, s.Y, s.Yaw, s.VX, s.VY, s.YawRate, s.Steer, s.Push, ax, ay}
}

// propagate is P ← F·P·Fᵀ + Q. F differs from the identity only in the rows of the moving states and the disturbances.
func (f *Filter) propagate(dt float64) {
	n, p := f.active, &f.covariance
	fp := &f.scratch
	*fp = [moving]vector{}
	for i := range moving {
		for k, slope := range f.jacobian[i][:n] {
			if slope != 0 {
				floats.AddScaled(fp[i][:n], slope, p[k][:n])
			}
		}
	}
	for i := range moving {
		for j := i; j < n; j++ {
			c := fp[i][j]
			if j < moving {
				c = floats.Dot(fp[i][:n], f.jacobian[j][:n])
			}
			p[i][j], p[j][i] = c, c
		}
	}
	decay := 1 - dt/singletrack.DisturbanceTime
	for i := iDisturbanceX; i <= iDisturbanceYaw; i++ {
		*f.variable[i].value *= decay
		for j := range n {
			p[i][j] *= decay
			p[j][i] *= decay
		}
	}
	fading := f.fading(dt)
	for i := range n {
		// A parameter that is never observed stays as uncertain as its prior, and no more.
		if v := &f.variable[i]; i < iGyroBias || i == iGrip || p[i][i] < v.prior*v.prior {
			if p[i][i] += dt * f.processVariance(i); i >= lasting {
				p[i][i] *= fading
			}
		}
	}
}

// fading is the factor on the parameters' variances over a step. The first seconds are
// linearised about a poor guess, so the filter forgets part of what they taught.
func (f *Filter) fading(dt float64) float64 {
	const rate, duration = 0.3, 6 // 1/s at first; s
	if f.Learning() {
		f.learnedFor += dt
	}
	return 1 + dt*rate*math.Exp(-f.learnedFor/duration)
}

// processVariance is the diagonal of the process noise Q, for one second.
func (f *Filter) processVariance(i int) float64 {
	noise := f.variable[i].processNoise
	switch {
	case i == iX, i == iY:
		noise *= max(f.noiseScale.along.factor, f.noiseScale.across.factor)
	case i == iYaw:
		noise *= f.noiseScale.heading.factor
	case i == iYawRate:
		noise *= f.noiseScale.yawRate.factor
	case i >= iSteer && i <= iDisturbanceYaw && f.at <= f.obeyedSince:
		noise *= 4 // the commands are not known
	}
	return noise * noise
}
