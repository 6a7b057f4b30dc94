package msgs

import "dmdmpc/internal/base/cdr"

// Imu is sensor_msgs/msg/Imu. A covariance that starts with -1 marks its quantity as absent.
type Imu struct {
	Header                       Header
	Orientation                  Quaternion
	OrientationCovariance        [9]float64
	AngularVelocity              Vector3 // rad/s
	AngularVelocityCovariance    [9]float64
	LinearAcceleration           Vector3 // m/s²
	LinearAccelerationCovariance [9]float64
}

// TypeName implements Message.
func (*Imu) TypeName() string { return "sensor_msgs/msg/Imu" }

func (m *Imu) code(c *cdr.Codec) {
	m.Header.code(c)
	codeQuaternion(c, &m.Orientation)
	c.Float64Array(m.OrientationCovariance[:])
	m.AngularVelocity.code(c)
	c.Float64Array(m.AngularVelocityCovariance[:])
	m.LinearAcceleration.code(c)
	c.Float64Array(m.LinearAccelerationCovariance[:])
}
