package simcar

import (
	"math"
	"math/rand/v2"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/msgs"
)

// Standard deviations of the white noise at car.noise = 1.
const (
	positionNoise = 0.01  // m
	angleNoise    = 0.002 // rad
	velocityNoise = 0.03  // m/s
	gyroNoise     = 0.01  // rad/s
	forceNoise    = 0.2   // m/s²
)

// noiseStream keeps the sensors' random numbers apart from others with the same seed.
const noiseStream = 0x73656e736f7273

type measurement struct {
	taken bool
	stamp time.Duration
	state physics.State
}

// sensors turns the true state into pose and IMU messages.
type sensors struct {
	worldTwist, zDown bool
	noSideways        bool
	noise             float64
	random            *rand.Rand

	posePeriod, nextPose time.Duration
	inTransit            delayLine[measurement]

	pose msgs.Odometry
	imu  msgs.Imu
}

func newSensors(v params.Values, step, now time.Duration) sensors {
	s := sensors{
		worldTwist: v.TwistFrame == "world",
		zDown:      v.ImuMounting == "z_down",
		noSideways: v.CarNoSideways,
		noise:      v.CarNoise,
		random:     rand.New(rand.NewPCG(uint64(v.Seed), noiseStream)),
		posePeriod: num.Seconds(1 / v.CarPoseRate),
		nextPose:   now,
		inTransit:  newDelayLine[measurement](int((num.Seconds(v.CarPoseDelay) + step - 1) / step)),
	}
	s.pose.Header.FrameID, s.pose.ChildFrameID = "odom", "base_link"
	s.imu.Header.FrameID = "imu"
	return s
}

// observe is called once a step.
func (s *sensors) observe(now time.Duration, truth *physics.State, sink event.Handler) {
	event.Send(sink, event.Imu, now, s.readImu(now, truth))
	due := now >= s.nextPose
	if due {
		s.nextPose += s.posePeriod
	}
	if m := s.inTransit.pass(measurement{due, now, *truth}); m.taken {
		event.Send(sink, event.Pose, now, s.readPose(m.stamp, &m.state))
	}
}

func (s *sensors) readPose(stamp time.Duration, t *physics.State) *msgs.Odometry {
	m := &s.pose
	m.Header.Stamp = msgs.TimeOf(stamp)
	m.Pose.Pose.Position.X = s.blur(t.X, positionNoise)
	m.Pose.Pose.Position.Y = s.blur(t.Y, positionNoise)
	m.Pose.Pose.Orientation = s.attitude(t.Roll, t.Yaw)
	var velocity msgs.Vector3
	switch {
	case s.noSideways && s.worldTwist:
		_, _, yaw := m.Pose.Pose.Orientation.Euler()
		velocity.X, velocity.Y = vehicle.Rotate(s.blur(t.VX, velocityNoise), 0, yaw)
	case s.noSideways:
		velocity.X = s.blur(t.VX, velocityNoise)
	case s.worldTwist:
		velocity.X, velocity.Y = vehicle.Rotate(t.VX, t.VY, t.Yaw)
		velocity = s.blurVector(velocity, velocityNoise)
	default:
		velocity = s.blurVector(inBody(t.VX, t.VY, 0, t.Roll), velocityNoise)
	}
	m.Twist.Twist.Linear = velocity
	m.Twist.Twist.Angular = s.blurVector(inBody(t.RollRate, 0, t.YawRate, t.Roll), gyroNoise)
	return m
}

func (s *sensors) readImu(stamp time.Duration, t *physics.State) *msgs.Imu {
	roll := t.Roll
	if s.zDown {
		roll += math.Pi
	}
	m := &s.imu
	m.Header.Stamp = msgs.TimeOf(stamp)
	m.Orientation = s.attitude(roll, t.Yaw)
	m.AngularVelocity = s.blurVector(inBody(t.RollRate, 0, t.YawRate, roll), gyroNoise)
	m.LinearAcceleration = s.blurVector(inBody(t.AX, t.AY, physics.Gravity, roll), forceNoise)
	return m
}

// inBody expresses a vector of the level frame that heads with the car in a frame rolled by roll.
func inBody(x, y, z, roll float64) msgs.Vector3 {
	y, z = vehicle.Rotate(y, z, -roll)
	return msgs.Vector3{X: x, Y: y, Z: z}
}

func (s *sensors) attitude(roll, yaw float64) msgs.Quaternion {
	return msgs.QuaternionOf(s.blur(roll, angleNoise), s.blur(0, angleNoise), s.blur(yaw, angleNoise))
}

func (s *sensors) blur(value, deviation float64) float64 {
	return value + s.noise*deviation*s.random.NormFloat64()
}

func (s *sensors) blurVector(v msgs.Vector3, deviation float64) msgs.Vector3 {
	return msgs.Vector3{X: s.blur(v.X, deviation), Y: s.blur(v.Y, deviation), Z: s.blur(v.Z, deviation)}
}
