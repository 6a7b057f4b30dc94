package msgs

import "dmdmpc/internal/base/cdr"

// AckermannDrive is ackermann_msgs/msg/AckermannDrive. A rate of zero means as fast as the car can.
type AckermannDrive struct {
	SteeringAngle         float32 // rad, positive to the left
	SteeringAngleVelocity float32 // rad/s
	Speed                 float32 // m/s
	Acceleration          float32 // m/s²
	Jerk                  float32 // m/s³
}

// AckermannDriveStamped is ackermann_msgs/msg/AckermannDriveStamped.
type AckermannDriveStamped struct {
	Header Header
	Drive  AckermannDrive
}

// TypeName implements Message.
func (*AckermannDriveStamped) TypeName() string { return "ackermann_msgs/msg/AckermannDriveStamped" }

func (m *AckermannDriveStamped) code(c *cdr.Codec) {
	m.Header.code(c)
	c.Float32(&m.Drive.SteeringAngle)
	c.Float32(&m.Drive.SteeringAngleVelocity)
	c.Float32(&m.Drive.Speed)
	c.Float32(&m.Drive.Acceleration)
	c.Float32(&m.Drive.Jerk)
}
