package calibration

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/pilot/feedback"
)

// Odometry says how to read the gyro and the wheels, as far as the poses have proved them.
func (c *Calibration) Odometry() (o feedback.Odometry) {
	const near = 0.25 // of 1; the localiser estimates so small an error of scale itself
	if unit := c.imu.gyro.unit(degrees); unit != 0 {
		o.GyroAxis = r3.Scale(1/unit, c.imu.axis)
	}
	if o.WheelFactor, o.WheelsUnusable = c.wheels.value, c.wheels.contradicted(); math.Abs(math.Abs(o.WheelFactor)-1) < near {
		o.WheelFactor = math.Copysign(1, o.WheelFactor)
	}
	return o
}
