package localiser

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/scanmatch"
)

// The filter's states. The velocity is a vector in the car's frame, so the filter can follow a slide or a spin.
const (
	iX = iota
	iY
	iYaw
	iVX
	iVY
	iYawRate
	iGyroBias
	iWheelScale // the wheels' speed over the true one
	states

	poseStates = iVX
)

// filter is a kinematic Kalman filter. It needs no model of the car and no commands, and is small enough to run for each hypothesis.
type filter struct {
	x [states]float64
	p [states][states]float64
}

func newFilter() (f filter) {
	f.x[iWheelScale] = 1
	for i, deviation := range [states]float64{iVX: 2, iVY: 0.5, iYawRate: 1, iGyroBias: 0.02, iWheelScale: 0.05} {
		f.p[i][i] = deviation * deviation
	}
	return f
}

func (f *filter) pose() scanmatch.Pose {
	return scanmatch.Pose{X: f.x[iX], Y: f.x[iY], Yaw: vehicle.WrapAngle(f.x[iYaw])}
}

func (f *filter) twist() scanmatch.Twist {
	return scanmatch.Twist{VX: f.x[iVX], VY: f.x[iVY], YawRate: f.x[iYawRate]}
}

func (f *filter) poseCovariance() (c scanmatch.Matrix) {
	for i := range c {
		copy(c[i][:], f.p[i][:poseStates])
	}
	return c
}

// place sets the pose and its covariance, and keeps the rest.
func (f *filter) place(pose scanmatch.Pose, covariance scanmatch.Matrix) {
	f.x[iX], f.x[iY], f.x[iYaw] = pose.X, pose.Y, pose.Yaw
	for i := range poseStates {
		for j := range states {
			f.p[i][j], f.p[j][i] = 0, 0
		}
	}
	for i := range covariance {
		copy(f.p[i][:], covariance[i][:])
	}
}

// predict is the time update, for a car that keeps its twist and whose slide dies away.
func (f *filter) predict(step time.Duration) {
	const slideLag = 0.5 // s
	dt, x := step.Seconds(), &f.x
	sin, cos := math.Sincos(x[iYaw] + x[iYawRate]*dt/2)
	dx, dy, keep := dt*(cos*x[iVX]-sin*x[iVY]), dt*(sin*x[iVX]+cos*x[iVY]), 1-dt/slideLag
	x[iX], x[iY], x[iYaw], x[iVY] = x[iX]+dx, x[iY]+dy, x[iYaw]+dt*x[iYawRate], keep*x[iVY]

	// P ← F·P·Fᵀ, as twice P ← (F·P)ᵀ.
	for range 2 {
		p := f.p
		for j := range states {
			yaw := p[iYaw][j] + dt/2*p[iYawRate][j]
			f.p[j] = [states]float64{
				p[iX][j] - dy*yaw + dt*(cos*p[iVX][j]-sin*p[iVY][j]), p[iY][j] + dx*yaw + dt*(sin*p[iVX][j]+cos*p[iVY][j]),
				p[iYaw][j] + dt*p[iYawRate][j], p[iVX][j], keep * p[iVY][j], p[iYawRate][j], p[iGyroBias][j], p[iWheelScale][j],
			}
		}
	}
	for i, deviation := range f.processNoise() {
		f.p[i][i] += dt * deviation * deviation
	}
}

// processNoise returns the standard deviation that each state gains in a second.
func (f *filter) processNoise() [states]float64 {
	speed, turn := math.Hypot(f.x[iVX], f.x[iVY]), math.Abs(f.x[iYawRate])
	// A car that lets go keeps its velocity while its frame turns. The stamps' jitter shows as noise in the pose.
	slide, jitter := 0.2*speed*turn, 0.03+0.02*speed
	return [states]float64{
		iX: jitter, iY: jitter, iYaw: 0.03 + 0.04*turn, iVX: 1.5 + slide, iVY: 0.4 + slide, iYawRate: 1.5 + 0.6*min(speed, 5),
		iGyroBias: 0.001, iWheelScale: 0.005,
	}
}

func (f *filter) measureGyro(rate, variance float64) {
	f.update(rate-f.x[iYawRate]-f.x[iGyroBias], variance, iYawRate, 1, iGyroBias, 1)
}

func (f *filter) measureYawRate(rate, variance float64) {
	f.update(rate-f.x[iYawRate], variance, iYawRate, 1, iGyroBias, 0)
}

// measureWheels takes the wheels' speed, which says little while the car slides.
func (f *filter) measureWheels(speed, variance float64) {
	const leastScale, mostScale = 0.6, 1.6
	f.update(speed-f.x[iWheelScale]*f.x[iVX], variance+4*f.x[iVY]*f.x[iVY], iVX, f.x[iWheelScale], iWheelScale, f.x[iVX])
	f.x[iWheelScale] = num.Clamp(f.x[iWheelScale], leastScale, mostScale)
}

// update takes a measurement whose Jacobian is hi at state i and hj at state j. An outlier counts for less (Huber).
func (f *filter) update(innovation, variance float64, i int, hi float64, j int, hj float64) {
	const outlier = 3 // standard deviations
	var cross [states]float64
	for k := range cross {
		cross[k] = hi*f.p[i][k] + hj*f.p[j][k]
	}
	variance += hi*cross[i] + hj*cross[j]
	variance = max(variance, math.Abs(innovation)*math.Sqrt(variance)/outlier)
	for k, c := range cross {
		gain := c / variance
		f.x[k] += gain * innovation
		for l := range cross {
			f.p[k][l] -= gain * cross[l]
		}
	}
}

// correct takes a match whose prior was the filter's pose. The other states follow by their regression on the pose.
func (f *filter) correct(m *scanmatch.Match) {
	prior := f.poseCovariance()
	information, change := prior.Inverse(), m.Pose.Minus(f.pose())
	var gained scanmatch.Matrix
	for i := range gained {
		for j := range gained {
			gained[i][j] = prior[i][j] - m.Covariance[i][j]
		}
	}
	var gain [states]scanmatch.Vector
	for k := range gain {
		gain[k] = information.Times(scanmatch.Vector(f.p[k][:poseStates]))
	}
	for k := range gain {
		f.x[k] += gain[k].Dot(change)
		reduction := gained.Times(gain[k])
		for l := range k + 1 {
			f.p[k][l] -= reduction.Dot(gain[l])
			f.p[l][k] = f.p[k][l]
		}
	}
}

// widen adds to the pose's covariance.
func (f *filter) widen(by scanmatch.Matrix) {
	for i := range by {
		for j := range by {
			f.p[i][j] += by[i][j]
		}
	}
}

// limitTwistVariance undoes the growth of a variance that no sensor has bounded: a car's twist has bounds of its own.
func (f *filter) limitTwistVariance() {
	first := newFilter()
	for i := iVX; i <= iYawRate; i++ {
		if scale := math.Sqrt(first.p[i][i] / f.p[i][i]); scale < 1 {
			for j := range states {
				f.p[i][j] *= scale
				f.p[j][i] *= scale
			}
		}
	}
}
