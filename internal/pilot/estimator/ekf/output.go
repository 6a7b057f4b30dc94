package ekf

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
)

// Ahead returns the state at the time t, or at the horizon if that is later. The model
// predicts it, with fixed gains toward the IMU and the wheels as far as their readings reach.
func (f *Filter) Ahead(t time.Duration) (singletrack.State, time.Duration) {
	const gyroGain, forceGain, speedGain = 0.6, 0.3, 0.1
	s, at, e := f.State, max(f.at, t-longestCatchUp), &f.Sensors
	speedLag := num.Seconds(e.SpeedLag)
	for at < t {
		until := min(t, at+longestStep)
		dt, before := (until - at).Seconds(), s
		ax, ay := f.Car.Step(&s, f.command(at, until, f.Car.Delay), dt)
		s.DecayDisturbance(dt)
		if r, ok := f.readImu(at, until); ok {
			yawAcceleration := (s.YawRate - before.YawRate) / dt
			s.YawRate += gyroGain * ((r.yawRate-e.GyroBias)/e.GyroScale - s.YawRate)
			if r.hasForce {
				s.Disturbance[0] += forceGain * (r.forceX - e.ForceBias[0] + e.ImuArm*s.YawRate*s.YawRate - ax)
				s.Disturbance[1] += forceGain * (r.forceY - e.ForceBias[1] - e.ImuArm*yawAcceleration - ay)
			}
		}
		if speed, _ := f.buffer.speeds.Around(until + speedLag); speed.At > at+speedLag {
			s.VX += speedGain * (speed.Value/e.SpeedScale - s.VX)
		}
		if at = until; !s.Plausible() {
			s = before
		}
	}
	return s, at
}

// Predict is Ahead, for those who need only the motion.
func (f *Filter) Predict(t time.Duration) vehicle.Fix {
	s, at := f.Ahead(t)
	return vehicle.Fix{At: at, State: s.State}
}

// Expected returns what a pose of that stamp should read, given the pose's lag, arm and heading.
func (f *Filter) Expected(stamp time.Duration) vehicle.Fix {
	s := f.Predict(f.poseTime(stamp)).Behind(-f.Sensors.PoseArm)
	s.Yaw += f.Sensors.PoseHeading
	return vehicle.Fix{At: stamp, State: s}
}

// PoseCovariance returns that of x, y and yaw in the map's frame at the time t. Beyond
// the horizon it grows with the errors of the speeds and of the accelerations.
func (f *Filter) PoseCovariance(t time.Duration) (c [3][3]float64) {
	dt := max(t-f.at, 0).Seconds()
	sin, cos := math.Sincos(f.Yaw)
	rates, half := f.poseRates(), dt*dt/2
	jacobian := [3][iDisturbanceY + 1]float64{
		{iX: 1, iYaw: -dt * rates[iY], iVX: dt * cos, iVY: -dt * sin, iYawRate: -half * rates[iY], iDisturbanceX: half * cos, iDisturbanceY: -half * sin},
		{iY: 1, iYaw: dt * rates[iX], iVX: dt * sin, iVY: dt * cos, iYawRate: half * rates[iX], iDisturbanceX: half * sin, iDisturbanceY: half * cos},
		{iYaw: 1, iYawRate: dt},
	}
	for a := range c {
		for b := range c {
			for i, byA := range jacobian[a] {
				for j, byB := range jacobian[b] {
					c[a][b] += byA * f.covariance[i][j] * byB
				}
			}
		}
		c[a][a] += dt * f.processVariance(a)
	}
	return c
}

// PoseDeviation returns the standard deviations at the time t of the position, in its worst direction, and of the yaw.
func (f *Filter) PoseDeviation(t time.Duration) (position, yaw float64) {
	c := f.PoseCovariance(t)
	return math.Sqrt((c[0][0]+c[1][1])/2 + math.Hypot((c[0][0]-c[1][1])/2, c[0][1])), math.Sqrt(c[2][2])
}
