package estimator

import (
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/history"
)

// Rest times how long the car has stood as it would with no hand on it.
type Rest struct {
	Lasted time.Duration

	at            time.Duration
	smooth, place [4]float64 // x, y, z in m, and the yaw in rad
}

// observe takes a good pose. One that has come later than the timeout shows nothing of the time between.
func (c *Rest) observe(p *calibration.Pose, speed float64, imu *calibration.Handling, timeout time.Duration) {
	const level, wander, turning, lag = 0.2, 0.08, 0.15, 0.15 // rad, m or rad, rad/s, s
	f, longest := &p.Observation, max(timeout, 2*history.LongestGap)
	step := min(f.At-c.at, longest)
	still := step < longest && max(math.Abs(f.Roll), math.Abs(p.Pitch)) < level && speed < vehicle.MovingSpeed
	for i, x := range [...]float64{f.X, f.Y, p.Z, c.smooth[3] + vehicle.WrapAngle(f.Yaw-c.smooth[3])} {
		c.smooth[i] = num.Follow(c.smooth[i], x, step.Seconds(), lag)
		still = still && math.Abs(c.smooth[i]-c.place[i]) < wander
	}
	if f.At-imu.At < history.ImuTimeout {
		still = still && imu.Turning < turning && imu.Tilt < level
	}
	if c.at, c.Lasted = f.At, c.Lasted+step; !still {
		c.place, c.Lasted = c.smooth, 0
	}
}
