package vehicle

import (
	"math"

	"dmdmpc/msgs"
)

// Observation is a pose of the car's centre, with those of its speeds that were really measured.
type Observation struct {
	Fix
	HasVX, HasVY, HasYawRate bool
	// Reckoned says that the place and the heading are dead reckoning, and worse than the estimator's own.
	Reckoned bool
	// Information is the inverse covariance of x, y and yaw in the map's frame. It may be singular, as in a
	// corridor. It is zero if the source gives none; the estimator then learns the noise.
	Information [3][3]float64
}

// Inertial is an IMU reading with x forward and z up.
type Inertial struct {
	Turn     msgs.Vector3 // rad/s
	Force    msgs.Vector3 // specific force, m/s²
	HasForce bool
}

// No car goes faster, in m/s, and no gyro reads more, in rad/s.
const (
	TopSpeed    = 100
	TopTurnRate = 35
)

// Plausible reports whether a car can be in that state. A model that has diverged is not.
func (s State) Plausible() bool {
	return s.Speed() <= TopSpeed && math.Abs(s.YawRate) <= TopTurnRate && math.Abs(s.Roll) <= math.Pi
}

// Behind returns the state of the point that lies that many metres behind the one that s is of.
func (s State) Behind(by float64) State {
	if by != 0 {
		dx, dy := Rotate(by, 0, s.Yaw)
		s.X, s.Y, s.VY = s.X-dx, s.Y-dy, s.VY-by*s.YawRate
	}
	return s
}
