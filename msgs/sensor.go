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

// LaserScan is sensor_msgs/msg/LaserScan. Its stamp is the time of the first beam.
type LaserScan struct {
	Header                             Header
	AngleMin, AngleMax, AngleIncrement float32 // rad, counter-clockwise from straight ahead
	TimeIncrement, ScanTime            float32 // s between beams, and between scans
	RangeMin, RangeMax                 float32 // m
	Ranges                             []float32
	Intensities                        []float32
}

// TypeName implements Message.
func (*LaserScan) TypeName() string { return "sensor_msgs/msg/LaserScan" }

func (m *LaserScan) code(c *cdr.Codec) {
	m.Header.code(c)
	c.Float32(&m.AngleMin)
	c.Float32(&m.AngleMax)
	c.Float32(&m.AngleIncrement)
	c.Float32(&m.TimeIncrement)
	c.Float32(&m.ScanTime)
	c.Float32(&m.RangeMin)
	c.Float32(&m.RangeMax)
	for i := range cdr.Length(c, &m.Ranges, 4) {
		c.Float32(&m.Ranges[i])
	}
	for i := range cdr.Length(c, &m.Intensities, 4) {
		c.Float32(&m.Intensities[i])
	}
}
