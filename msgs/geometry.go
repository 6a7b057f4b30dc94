package msgs

import (
	"math"

	"dmdmpc/internal/base/cdr"
)

// Vector3 is geometry_msgs/msg/Vector3.
type Vector3 struct {
	X, Y, Z float64
}

func (m *Vector3) code(c *cdr.Codec) {
	c.Float64(&m.X)
	c.Float64(&m.Y)
	c.Float64(&m.Z)
}

// Point is geometry_msgs/msg/Point, in metres.
type Point = Vector3

// Quaternion is geometry_msgs/msg/Quaternion.
type Quaternion struct {
	X, Y, Z, W float64
}

// QuaternionOf returns the rotation by roll, then pitch, then yaw about the
// fixed x, y and z axes, in radians.
func QuaternionOf(roll, pitch, yaw float64) Quaternion {
	sr, cr := math.Sincos(roll / 2)
	sp, cp := math.Sincos(pitch / 2)
	sy, cy := math.Sincos(yaw / 2)
	return Quaternion{
		X: sr*cp*cy - cr*sp*sy,
		Y: cr*sp*cy + sr*cp*sy,
		Z: cr*cp*sy - sr*sp*cy,
		W: cr*cp*cy + sr*sp*sy,
	}
}

// Euler is the inverse of QuaternionOf. Neither q's sign nor its length
// matters, but the zero quaternion has no pitch and yields NaN for it.
func (q Quaternion) Euler() (roll, pitch, yaw float64) {
	xx, yy, zz, ww := q.X*q.X, q.Y*q.Y, q.Z*q.Z, q.W*q.W
	roll = math.Atan2(2*(q.W*q.X+q.Y*q.Z), ww-xx-yy+zz)
	pitch = math.Asin(max(-1, min(1, 2*(q.W*q.Y-q.X*q.Z)/(xx+yy+zz+ww))))
	yaw = math.Atan2(2*(q.W*q.Z+q.X*q.Y), ww+xx-yy-zz)
	return roll, pitch, yaw
}

func codeQuaternion(c *cdr.Codec, q *Quaternion) {
	c.Float64(&q.X)
	c.Float64(&q.Y)
	c.Float64(&q.Z)
	c.Float64(&q.W)
}

// Pose is geometry_msgs/msg/Pose.
type Pose struct {
	Position    Point
	Orientation Quaternion
}

func (m *Pose) code(c *cdr.Codec) {
	m.Position.code(c)
	codeQuaternion(c, &m.Orientation)
}

// PoseStamped is geometry_msgs/msg/PoseStamped.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

// TypeName implements Message.
func (*PoseStamped) TypeName() string { return "geometry_msgs/msg/PoseStamped" }

func (m *PoseStamped) code(c *cdr.Codec) {
	m.Header.code(c)
	m.Pose.code(c)
}

// PoseWithCovariance is geometry_msgs/msg/PoseWithCovariance.
type PoseWithCovariance struct {
	Pose       Pose
	Covariance [36]float64
}

func (m *PoseWithCovariance) code(c *cdr.Codec) {
	m.Pose.code(c)
	c.Float64Array(m.Covariance[:])
}

// PoseWithCovarianceStamped is geometry_msgs/msg/PoseWithCovarianceStamped.
type PoseWithCovarianceStamped struct {
	Header Header
	Pose   PoseWithCovariance
}

// TypeName implements Message.
func (*PoseWithCovarianceStamped) TypeName() string {
	return "geometry_msgs/msg/PoseWithCovarianceStamped"
}

func (m *PoseWithCovarianceStamped) code(c *cdr.Codec) {
	m.Header.code(c)
	m.Pose.code(c)
}

// Twist is geometry_msgs/msg/Twist.
type Twist struct {
	Linear  Vector3 // m/s
	Angular Vector3 // rad/s
}

func (m *Twist) code(c *cdr.Codec) {
	m.Linear.code(c)
	m.Angular.code(c)
}

// TwistWithCovariance is geometry_msgs/msg/TwistWithCovariance.
type TwistWithCovariance struct {
	Twist      Twist
	Covariance [36]float64
}

func (m *TwistWithCovariance) code(c *cdr.Codec) {
	m.Twist.code(c)
	c.Float64Array(m.Covariance[:])
}

// Within reports whether each part lies in ±limit. It is false for NaN.
func (m *Vector3) Within(limit float64) bool {
	return math.Abs(m.X) <= limit && math.Abs(m.Y) <= limit && math.Abs(m.Z) <= limit
}
