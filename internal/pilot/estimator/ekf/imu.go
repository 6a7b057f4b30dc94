package ekf

import (
	"time"

	"dmdmpc/internal/car/vehicle"
)

// imuSample is the last yaw rate of a span of time and its mean force, levelled by the car's roll.
type imuSample struct {
	stamp          time.Duration
	yawRate        float64
	forceX, forceY float64
	hasForce       bool
}

// readImu returns the readings that are stamped after from, and up to to.
func (f *Filter) readImu(from, to time.Duration) (s imuSample, ok bool) {
	if f.buffer.imu == nil {
		return s, false
	}
	count := 0.0
	for ; ; count++ {
		r, _ := f.buffer.imu.Around(to)
		if r.At <= from {
			break
		}
		if count == 0 {
			s.stamp, s.hasForce = r.At, r.Value.HasForce
			_, s.yawRate = vehicle.Rotate(r.Value.Turn.Y, r.Value.Turn.Z, f.Roll)
		}
		level, _ := vehicle.Rotate(r.Value.Force.Y, r.Value.Force.Z, f.Roll)
		s.forceX, s.forceY, to = s.forceX+r.Value.Force.X, s.forceY+level, r.At-1
	}
	s.forceX, s.forceY = s.forceX/count, s.forceY/count
	return s, count > 0
}

// fuseImu takes the readings of the step that has just been predicted.
func (f *Filter) fuseImu(step time.Duration) {
	e, in := &f.Sensors, &f.Innovations
	s, ok := f.readImu(max(f.buffer.imuUntil, f.at-step-longestStep), f.at)
	if !ok {
		return
	}
	f.buffer.imuUntil = s.stamp
	var correction vector
	then, squared := f.YawRate-(f.at-s.stamp).Seconds()*f.yawAcceleration, f.YawRate*f.YawRate
	f.fuseAndRecord(gyro, &in.Gyro, s.yawRate-e.GyroScale*then-e.GyroBias,
		&vector{iYawRate: e.GyroScale, iGyroBias: 1, iGyroScale: then}, &correction)
	f.noiseScale.yawRate.observe(in.Gyro.Normalised)
	if !s.hasForce {
		return
	}
	x, y := f.jacobian[moving], f.jacobian[moving+1]
	x[iForceBiasX], x[iImuArm], y[iForceBiasY], y[iImuArm] = 1, -squared, 1, f.yawAcceleration
	arm, bias := e.ImuArm-correction[iImuArm], [...]float64{e.ForceBias[0] - correction[iForceBiasX], e.ForceBias[1] - correction[iForceBiasY]}
	f.fuseAndRecord(force, &in.ForceX, s.forceX-(f.ax-arm*squared+bias[0]), &x, &correction)
	f.fuseAndRecord(force, &in.ForceY, s.forceY-(f.ay+arm*f.yawAcceleration+bias[1]), &y, &correction)
	f.ax, f.ay = f.ax+dot(&f.jacobian[moving], &correction), f.ay+dot(&f.jacobian[moving+1], &correction)
}
