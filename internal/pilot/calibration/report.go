package calibration

import (
	"math"

	"dmdmpc/internal/pilot/status"
)

// Report fills in the findings and the self-test's results.
func (c *Calibration) Report(found *status.Found, test *status.SelfTest) {
	c.twist.report(found)
	found.Wheels = c.wheels.finding(c.wheels.factor())
	c.imu.report(found)

	a := &c.Actuators
	*test = status.SelfTest{
		status.CheckMotor: a.Motor, status.CheckSpeedGain: a.SpeedGain, status.CheckHeading: a.Heading, status.CheckBraking: a.Braking,
		status.CheckSteeringLeft: a.Steering.Left, status.CheckSteeringRight: a.Steering.Right, status.CheckSteeringTrim: a.Steering.Trim,
		status.CheckSpeedSensor: c.twist.forward.result(), status.CheckGyro: c.imu.gyro.result(),
	}
	if sensor := &test[status.CheckSpeedSensor]; sensor.Verdict != status.Valid && c.wheels.published {
		*sensor = c.wheels.result()
	}
}

// Warnings returns those about things that calibration allows for, or does without.
func (c *Calibration) Warnings() status.Warnings {
	const farOff = 0.3 // the logarithm of a gain
	gain := c.Actuators.SpeedGain
	return status.ImuUpsideDown.When(c.imu.onTrust && c.imu.upsideDown()) |
		status.ImuDisagrees.When(c.imu.gyro.published && c.imu.gyro.finding(c.imu.gyro.unit(degrees)) == status.Contradicted) |
		status.SpeedGain.When(gain.Verdict == status.Valid && math.Abs(math.Log(gain.Value)) > farOff)
}
