package racecar

import (
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

// Input is what was measured at the time of a step. Each part is nil if there is no new one.
type Input struct {
	State *State
	Scan  *Scan
	IMU   *IMU
}

// State is that of the middle of the wheelbase.
type State struct {
	X, Y    float64 // m, on the map
	Yaw     float64 // rad, anticlockwise
	Roll    float64 // rad, positive when the right side is low
	VX, VY  float64 // m/s, forward and to the left
	YawRate float64 // rad/s
}

// Scan is one sweep of a lidar that stands vehicle.lidar_x ahead of the middle of the wheelbase.
// Once a pilot has had a scan, it stops the car if no more come.
type Scan struct {
	Ranges                   []float32 // m
	AngleMin, AngleIncrement float64   // rad, anticlockwise from straight ahead
	RangeMin, RangeMax       float64   // m
}

// IMU is a reading with x forward, y left and z up.
type IMU struct {
	AngularVelocity    [3]float64 // rad/s
	LinearAcceleration [3]float64 // m/s²; z is +9.81 at rest
}

// describeInput overrules the parameters that Input leaves no choice in.
func describeInput(v *params.Values) {
	v.TwistFrame, v.ImuMounting, v.PoseX, v.MapFrame = "body", "z_up", 0, ""
	v.DeadManButton, v.WaitForScan = -1, false
}

// clock delays a caller's time that starts near zero, since to ROS a stamp of zero means none.
type clock struct {
	started        bool
	offset, latest time.Duration
}

func (c *clock) read(now time.Duration) time.Duration {
	if !c.started {
		c.started, c.offset = true, max(time.Second-now, 0)
	}
	c.latest = now + c.offset
	return c.latest
}

// messages turns an Input into what the node would have received.
type messages struct {
	pose msgs.Odometry
	imu  msgs.Imu
	scan msgs.LaserScan
}

func (m *messages) send(to event.Handler, now time.Duration, in Input) {
	stamp := msgs.TimeOf(now)
	if r := in.IMU; r != nil {
		m.imu.Header = msgs.Header{Stamp: stamp, FrameID: "base_link"}
		m.imu.OrientationCovariance[0] = -1 // there is no orientation
		m.imu.AngularVelocity, m.imu.LinearAcceleration = vector(r.AngularVelocity), vector(r.LinearAcceleration)
		event.Send(to, event.Imu, now, &m.imu)
	}
	if s := in.State; s != nil {
		m.pose.Header, m.pose.ChildFrameID = msgs.Header{Stamp: stamp, FrameID: "map"}, "base_link"
		pose, twist := &m.pose.Pose.Pose, &m.pose.Twist.Twist
		pose.Position.X, pose.Position.Y, pose.Orientation = s.X, s.Y, msgs.QuaternionOf(s.Roll, 0, s.Yaw)
		twist.Linear, twist.Angular = msgs.Vector3{X: s.VX, Y: s.VY}, msgs.Vector3{Z: s.YawRate}
		event.Send(to, event.Pose, now, &m.pose)
	}
	if s := in.Scan; s != nil {
		m.scan = msgs.LaserScan{
			Header: msgs.Header{Stamp: stamp, FrameID: "laser"}, Ranges: s.Ranges, RangeMin: float32(s.RangeMin), RangeMax: float32(s.RangeMax),
			AngleMin: float32(s.AngleMin), AngleIncrement: float32(s.AngleIncrement), AngleMax: float32(s.AngleMin + s.AngleIncrement*float64(len(s.Ranges)-1)),
		}
		event.Send(to, event.Scan, now, &m.scan)
		m.scan.Ranges = nil
	}
}

func vector(v [3]float64) msgs.Vector3 { return msgs.Vector3{X: v[0], Y: v[1], Z: v[2]} }
