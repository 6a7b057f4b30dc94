// Package vehicle names the quantities that the controller, the simulator and
// the logs have in common.
package vehicle

import "math"

// Gravity is in m/s².
const Gravity = 9.81

// State is the car's planar motion and its roll, in ROS's frames: x forward,
// y left, z up. Its fields match nnmodel.State, so the two convert freely.
type State struct {
	X, Y    float64 // m, world frame
	Yaw     float64 // rad, counter-clockwise
	Roll    float64 // rad, positive when the right side is low
	VX, VY  float64 // m/s, body frame
	YawRate float64 // rad/s
}

// Speed is the unsigned speed over the ground in m/s.
func (s State) Speed() float64 { return math.Hypot(s.VX, s.VY) }

// Command is what the actuators are asked for.
type Command struct {
	Steering   float64 // in [-1, 1]; positive turns right
	Throttle   float64 // in [-1, 1]; negative brakes the rear wheels
	FrontBrake float64 // in [0, 1]
	Speed      float64 // m/s, for a chassis that takes one in place of the throttle and the brake
}

// Pushes reports whether the command drives the car forward.
func (u Command) Pushes() bool { return u.Throttle > 0 || u.Speed > 0 }

// Rotate turns the vector (x, y) counter-clockwise by angle.
func Rotate(x, y, angle float64) (float64, float64) {
	sin, cos := math.Sincos(angle)
	return cos*x - sin*y, sin*x + cos*y
}

// WrapAngle brings an angle into [-π, π].
func WrapAngle(angle float64) float64 { return math.Remainder(angle, 2*math.Pi) }

// MovingSpeed is above an estimator's noise at rest, in m/s.
const MovingSpeed = 0.5

// Distance is that between two states' positions, in m.
func (s State) Distance(to State) float64 { return math.Hypot(s.X-to.X, s.Y-to.Y) }
