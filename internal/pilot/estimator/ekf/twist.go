package ekf

import (
	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

// fuseTwist takes the speeds that came with a pose, whose stamp is age seconds before the horizon.
func (f *Filter) fuseTwist(o *vehicle.Observation, age float64) {
	if o.HasVX {
		f.fuseSpeed(o.VX, age)
	}
	arm, lag, rate := f.Sensors.PoseArm, age+f.Sensors.TwistLag, &f.twistRate
	if o.HasVY {
		change := rate.vy + arm*rate.yawRate
		f.fuseAndRecord(sidewaysSpeed, &f.Innovations.SidewaysSpeed, o.VY-(f.VY+arm*f.YawRate-lag*change-f.Sensors.PoseHeading*f.VX),
			&vector{iVY: 1, iYawRate: arm, iPoseArm: f.YawRate, iPoseHeading: -f.VX, iTwistLag: -change}, new(vector))
	}
	if o.HasYawRate {
		f.fuseAndRecord(yawRate, &f.Innovations.YawRate, o.YawRate-(f.YawRate-lag*rate.yawRate), &vector{iYawRate: 1, iTwistLag: -rate.yawRate}, new(vector))
		if f.at-f.Innovations.Gyro.At > longestWait {
			f.noiseScale.yawRate.observe(f.Innovations.YawRate.Normalised)
		}
	}
}

// fuseSpeed takes a forward speed whose stamp is age seconds before the horizon.
func (f *Filter) fuseSpeed(measured, age float64) {
	scale, then := f.Sensors.SpeedScale, f.VX-(age+f.Sensors.SpeedLag)*f.twistRate.vx
	f.fuseAndRecord(forwardSpeed, &f.Innovations.Speed, measured-scale*then, &vector{iVX: scale, iSpeedScale: then, iSpeedLag: -scale * f.twistRate.vx}, new(vector))
}

// fuseWheels takes the newest of the speeds that the horizon has just passed.
func (f *Filter) fuseWheels() {
	b := &f.buffer
	speed, _ := b.speeds.Around(f.at + num.Seconds(f.Sensors.SpeedLag))
	if age := f.at - speed.At; speed.At > b.speedUntil && age+num.Seconds(f.Sensors.SpeedLag) < history.CommandLifetime {
		b.speedUntil = speed.At
		f.fuseSpeed(speed.Value, age.Seconds())
	}
}

// followTwist low-passes the speeds' rates over a step. A speed that is late, or has been
// through a low-pass filter, falls short of the present one by its lag times that rate.
func (f *Filter) followTwist(before *singletrack.State, dt float64) {
	const least = 0.02 // s
	r, s := &f.twistRate, &f.Sensors
	speedLag, twistLag := max(s.SpeedLag-s.PoseLag, least), max(s.TwistLag-s.PoseLag, least)
	r.vx = num.Follow(r.vx, (f.VX-before.VX)/dt, dt, speedLag)
	r.vy, r.yawRate = num.Follow(r.vy, (f.VY-before.VY)/dt, dt, twistLag), num.Follow(r.yawRate, f.yawAcceleration, dt, twistLag)
}
