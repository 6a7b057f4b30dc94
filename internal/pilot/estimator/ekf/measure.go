package ekf

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

// The things that are measured. The filter finds out how noisy each is.
const (
	position = iota
	heading
	forward
	sideways
	turning
	gyro
	force
	channels
)

// The variances assumed at first, and the most and the least that are believed.
var (
	firstNoise = [channels]float64{4e-4, 1e-4, 0.01, 0.01, 0.003, 0.001, 0.3}
	mostNoise  = [channels]float64{0.005, 0.003, 4, 4, 4, 0.1, 50}
	leastNoise = [channels]float64{2.5e-5, 4e-6, 1e-3, 2.5e-3, 2e-4, 2e-4, 0.04}
)

// Correct takes a pose, and the IMU's readings up to its time, and returns the estimate for that time.
func (f *Filter) Correct(o vehicle.Observation, imu *history.Series[vehicle.Inertial]) vehicle.Fix {
	f.imu = imu
	switch gap := o.At - f.at; {
	case !f.started || gap > longestGap || gap < -longestGap:
		f.Reset(o.Fix)
	case gap < longestStep*3/4:
		// Poses that come faster than the model's step add little.
		return vehicle.Fix{At: o.At, State: f.Predict(o.At).State}
	default:
		f.advance(o.At)
	}
	if !o.Reckoned {
		f.locate(o.State)
	}
	f.twist(o)
	f.tie()
	if f.Roll = o.Roll; !f.finite() {
		*f.unknown[iSteer].value = 0
		f.Reset(o.Fix)
	}
	f.commands.Delay = num.Seconds(f.Car.Delay)
	return vehicle.Fix{At: f.at, State: f.State.State}
}

func (f *Filter) finite() bool {
	sum := 0.0
	for i, u := range f.unknown[:learned] {
		sum += *u.value + f.covariance[i][i]
	}
	return math.Abs(sum) < math.MaxFloat32
}

func (f *Filter) locate(pose vehicle.State) {
	sin, cos := math.Sincos(f.Yaw)
	arm, lag := f.Sensors.PoseArm, f.Sensors.PoseLag
	// The position is compared along the car and across it.
	along, across := vehicle.Rotate(pose.X-f.X, pose.Y-f.Y, -f.Yaw)
	along, across = along-arm+lag*f.VX, across+lag*(f.VY+arm*f.YawRate)
	turned := vehicle.WrapAngle(pose.Yaw - f.Yaw + lag*f.YawRate)

	// A localiser's correction moves the car, and says nothing of its motion.
	const outlier = 5 * 5
	p := &f.covariance
	if miss := along*along + across*across; miss > outlier*(p[iX][iX]+p[iY][iY]+2*f.noise[position]) {
		p[iX][iX], p[iY][iY] = p[iX][iX]+100*miss, p[iY][iY]+100*miss
	}
	if turned*turned > outlier*(p[iYaw][iYaw]+f.noise[heading]) {
		p[iYaw][iYaw] += 100 * turned * turned
	}

	var since row // the changes so far, which the later misses must allow for
	f.unrest.heading.observe(f.update(heading, turned, &row{iYaw: 1, iYawRate: -lag, iPoseLag: -f.YawRate}, &since))
	// Only the sideways swing of the pose's point shows where on the car it is.
	f.unrest.along.observe(f.update(position, along, &row{iX: cos, iY: sin, iVX: -lag, iPoseArm: 1, iPoseLag: -f.VX}, &since))
	f.unrest.across.observe(f.update(position, across, &row{iX: -sin, iY: cos, iYaw: arm - lag*f.VX, iVY: -lag, iPoseLag: -f.VY}, &since))
}

func (f *Filter) twist(o vehicle.Observation) {
	arm := f.Sensors.PoseArm
	if o.HasVX {
		f.update(forward, o.VX-f.Sensors.SpeedScale*f.VX, &row{iVX: f.Sensors.SpeedScale, iSpeedScale: f.VX}, new(row))
	}
	if o.HasVY {
		f.update(sideways, o.VY-f.VY-arm*f.YawRate, &row{iVY: 1, iYawRate: arm, iPoseArm: f.YawRate}, new(row))
	}
	if o.HasYawRate {
		if miss := f.update(turning, o.YawRate-f.YawRate, &row{iYawRate: 1}, new(row)); f.imu == nil || f.at-f.imu.Newest() > longestGap {
			f.unrest.turning.observe(miss)
		}
	}
}

// inertial takes the readings of the step that has just been predicted.
func (f *Filter) inertial(from, to time.Duration) {
	r, age, ok := f.reading(from, to)
	if !ok {
		return
	}
	var since row
	f.unrest.turning.observe(f.update(gyro, r.Turn.Z-(f.YawRate-age*f.yawAcceleration)-f.Sensors.GyroBias, &row{iYawRate: 1, iGyroBias: 1}, &since))
	if !r.HasForce {
		return
	}
	x, y := f.slopes[moving], f.slopes[moving+1]
	x[iForceBiasX], y[iForceBiasY] = 1, 1
	bias := f.Sensors.ForceBias
	f.update(force, r.Force.X-f.ax-bias[0], &x, &since)
	f.update(force, r.Force.Y-f.ay-bias[1], &y, &since)
	f.ax, f.ay = f.ax+dot(&f.slopes[moving], &since), f.ay+dot(&f.slopes[moving+1], &since)
}

// reading returns the last gyro reading of a step and the mean force, levelled by the car's roll.
func (f *Filter) reading(from, to time.Duration) (r vehicle.Inertial, age float64, ok bool) {
	if f.imu == nil {
		return r, 0, false
	}
	count := 0.0
	for at := to; ; count++ {
		one, _ := f.imu.Around(at)
		if one.At <= from {
			break
		}
		if count == 0 {
			r.HasForce, age = one.Value.HasForce, (to - one.At).Seconds()
			_, r.Turn.Z = vehicle.Rotate(one.Value.Turn.Y, one.Value.Turn.Z, f.Roll)
		}
		level, _ := vehicle.Rotate(one.Value.Force.Y, one.Value.Force.Z, f.Roll)
		r.Force.X, r.Force.Y, at = r.Force.X+one.Value.Force.X, r.Force.Y+level, one.At-1
	}
	r.Force.X, r.Force.Y = r.Force.X/count, r.Force.Y/count
	return r, age, count > 0
}

// update is the filter's measurement update for one number, which misses its
// prediction by miss and has the slopes h. since sums the changes to the unknowns.
// It returns the miss in standard deviations.
func (f *Filter) update(channel int, miss float64, h, since *row) (deviations float64) {
	const outlier, memory = 3, 100 // standard deviations; measurements
	n, p := f.active, &f.covariance
	gain := &f.scratch[0]
	*gain = row{}
	for k, slope := range h[:n] {
		if slope != 0 {
			floats.AddScaled(gain[:n], slope, p[k][:n])
		}
	}
	miss -= dot(h, since)
	own, noise := max(dot(h, gain), 0), &f.noise[channel]
	variance := own + *noise
	if math.IsNaN(miss + variance) {
		return 0
	}
	// The noise takes its share of what is seen, and an outlier counts for little.
	share := *noise / variance
	deviations = miss / math.Sqrt(variance)
	*noise = num.Clamp(*noise*(1+share*(min(miss*miss/variance, outlier*outlier)-1)/memory), leastNoise[channel], mostNoise[channel])
	variance = max(variance, math.Abs(miss)*math.Sqrt(variance)/outlier)
	for i, g := range gain[:n] {
		if g == 0 {
			continue
		}
		u := &f.unknown[i]
		next := num.Clamp(*u.value+g*miss/variance, u.lo, u.hi)
		since[i], *u.value = since[i]+next-*u.value, next
		floats.AddScaled(p[i][:n], -g/variance, gain[:n])
	}
	return deviations
}

func dot(a, b *row) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}
