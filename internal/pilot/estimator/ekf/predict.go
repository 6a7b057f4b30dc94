package ekf

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
)

// command returns the mean command that acts over a step, for that delay in s.
func (f *Filter) command(from, to time.Duration, delay float64) vehicle.Command {
	late := num.Seconds(delay)
	return f.commands.Mean(from-late, to-late)
}

// predict is the filter's time update. The model's slopes are by differences.
func (f *Filter) predict(until time.Duration) {
	const delayProbe = 0.01 // s; commands come in steps, so a smaller one would often see nothing
	dt, u := (until - f.at).Seconds(), f.command(f.at, until, f.Car.Delay)
	base := f.stepped(u, dt)
	if f.Car.Drive.SpeedLoop {
		f.ramp.observe(u.Speed-f.Car.Drive.Slope*f.VX, dt)
	}
	for j := iYaw; j < f.active; j++ {
		probe, moved := 1e-5, base
		switch value := f.unknown[j].value; {
		case j == iDelay && f.shows(j):
			probe, moved = delayProbe, f.stepped(f.command(f.at, until, *value+delayProbe), dt)
		case f.shows(j):
			was := *value
			*value += probe
			moved = f.stepped(u, dt)
			*value = was
		}
		for i := range f.slopes {
			f.slopes[i][j] = (moved[i] - base[i]) / probe
		}
	}
	f.tie()
	f.slopes[iX][iX], f.slopes[iY][iY] = 1, 1
	f.yawAcceleration = (base[iYawRate] - f.YawRate) / dt
	f.X, f.Y = f.X+base[iX], f.Y+base[iY]
	for i := iYaw; i < moving; i++ {
		*f.unknown[i].value = base[i]
	}
	f.ax, f.ay = base[moving], base[moving+1]
	f.spread(dt)
}

// shows reports whether the present motion says anything of an unknown. Where it
// says next to nothing, the small errors of the model would be all that is learned.
func (f *Filter) shows(j int) bool {
	switch {
	case f.unknown[j].spread == 0, j >= iGyroBias && j < iGrip:
		return false
	case j < iGyroBias:
		return true
	case j >= iDrive:
		return f.ramp.wait <= 0
	case j == iFrontSoftness, j == iBalance:
		return f.VX > tyreSpeed && math.Abs(f.VX*f.YawRate) > telling*min(f.Car.Grip*f.Car.Front.Friction()*vehicle.Gravity, 6)
	}
	return f.VX > tyreSpeed
}

// stepped returns the moving unknowns after a step from the origin, and the accelerations.
func (f *Filter) stepped(u vehicle.Command, dt float64) [moving + 2]float64 {
	f.tie()
	s := f.State
	s.X, s.Y = 0, 0
	ax, ay := f.Car.Step(&s, u, dt)
	return [...]float64{s.X, s.Y, s.Yaw, s.VX, s.VY, s.YawRate, s.Steer, s.Push, ax, ay}
}

// spread is P ← F·P·Fᵀ + Q, where F differs from the identity only in its first rows.
func (f *Filter) spread(dt float64) {
	n, p := f.active, &f.covariance
	fp := &f.scratch
	*fp = [moving]row{}
	for i := range moving {
		for k, slope := range f.slopes[i][:n] {
			if slope != 0 {
				floats.AddScaled(fp[i][:n], slope, p[k][:n])
			}
		}
	}
	for i := range moving {
		for j := i; j < n; j++ {
			c := fp[i][j]
			if j < moving {
				c = floats.Dot(fp[i][:n], f.slopes[j][:n])
			}
			p[i][j], p[j][i] = c, c
		}
	}
	keep := 1 - dt/missedMemory
	for i := iMissedX; i <= iMissedYaw; i++ {
		f.Missed[i-iMissedX] *= keep
		for j := range n {
			p[i][j] *= keep
			p[j][i] *= keep
		}
	}
	for i := range n {
		u := &f.unknown[i]
		drift := u.drift
		if i >= iSteer && i <= iMissedYaw && f.at <= f.oursSince {
			drift *= 4 // anyone may be driving
		}
		switch i {
		case iX, iY:
			drift *= max(f.unrest.along.scale, f.unrest.across.scale)
		case iYaw:
			drift *= f.unrest.heading.scale
		case iYawRate:
			drift *= f.unrest.turning.scale
		}
		// What was never seen stays as unknown as it was, and no more.
		if i < iGyroBias || i == iGrip || p[i][i] < u.spread*u.spread {
			p[i][i] += dt * drift * drift
		}
	}
}
