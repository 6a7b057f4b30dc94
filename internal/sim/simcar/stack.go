package simcar

import (
	"cmp"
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

const (
	driverRate   = 50   // Hz, of /odom and the IMU
	slowestWheel = 0.05 // m/s; /odom gives 0 for less
)

// metronome says when something at a rate is due.
type metronome struct{ period, next time.Duration }

func newMetronome(rate float64, start time.Duration) metronome {
	return metronome{num.Seconds(1 / rate), start}
}

func (m *metronome) due(now time.Duration) bool {
	if now < m.next {
		return false
	}
	m.next += m.period
	return true
}

// planar is a pose on the ground.
type planar struct{ x, y, yaw float64 }

// then returns the pose that is q in p's frame.
func (p planar) then(q planar) planar {
	x, y := vehicle.Rotate(q.x, q.y, p.yaw)
	return planar{p.x + x, p.y + y, p.yaw + q.yaw}
}

func (p planar) inverse() planar { return planar{yaw: -p.yaw}.then(planar{x: -p.x, y: -p.y}) }

func (p planar) pose() msgs.Pose {
	return msgs.Pose{Position: msgs.Point{X: p.x, Y: p.y}, Orientation: msgs.QuaternionOf(0, 0, p.yaw)}
}

func (p planar) transform(stamp time.Duration, parent, child string) msgs.TransformStamped {
	pose := p.pose()
	return msgs.TransformStamped{
		Header: msgs.Header{Stamp: msgs.TimeOf(stamp), FrameID: parent}, ChildFrameID: child,
		Transform: msgs.Transform{Translation: pose.Position, Rotation: pose.Orientation},
	}
}

// reading is the truth at one moment, and what the motor's driver then believed.
type reading struct {
	vehicle.State
	speed, inventedYawRate float64
	reckoned               planar
}

// stack is the sensors of a RoboRacer: the motor's driver, its IMU and a localiser.
type stack struct {
	params.Car
	mux         *mux
	wheelbase   float64 // m, as the driver believes
	wired       float64 // -1 if the motor turns the wrong way
	baseToLidar planar

	driver    metronome
	latest    reading
	localiser localiser
	imu       boardImu
	felt      delayLine[physics.State] // by the IMU
	spoken    bool

	odom msgs.Odometry
	tf   msgs.TFMessage
}

func newStack(v params.Values, m *mux, now time.Duration) *stack {
	random := rand.New(rand.NewPCG(uint64(v.Seed), noiseStream))
	s := &stack{
		Car: v.Car, mux: m, wheelbase: cmp.Or(v.CarOdomWheelbase, v.Wheelbase), baseToLidar: planar{x: v.LidarX - v.PoseX - v.CarPoseOffset},
		driver: newMetronome(driverRate, now), localiser: newLocaliser(v, random, now), imu: newBoardImu(v, random),
		felt: newDelayLine[physics.State](int(num.Seconds(v.CarImuLag).Round(physics.Step) / physics.Step)),
	}
	if s.wired = 1; v.CarMotorReversed {
		s.wired = -1
	}
	s.odom.Header.FrameID, s.odom.ChildFrameID = "odom", "base_link"
	s.tf.Transforms = make([]msgs.TransformStamped, 1)
	return s
}

func stackKinds(v *params.Values) (kinds []event.Kind) {
	c := &v.Car
	for kind, sent := range [...]bool{
		event.Pose: c.CarLocaliser == "filter" || c.CarLocaliser == "odometry", event.PoseOnly: c.CarLocaliser == "mocap",
		event.Transforms: usesTf(c), event.StaticTransforms: usesTf(c), event.Imu: c.CarImu != "none", event.Wheels: c.CarOdom != "none",
		event.Joy: v.CarDeadMan != "no_pad", event.Obeyed: v.CarAckermannCmd,
	} {
		if sent {
			kinds = append(kinds, event.Kind(kind))
		}
	}
	return kinds
}

func usesTf(c *params.Car) bool { return c.CarLocaliser == "tf" || c.CarLocaliser == "filter" }

func (s *stack) observe(now time.Duration, truth *physics.State, sink event.Handler) {
	awake := s.CarOdom != "after_command" || s.mux.heard
	transforms := usesTf(&s.Car)
	if transforms && !s.spoken {
		s.spoken, s.tf.Transforms[0] = true, s.baseToLidar.transform(now, "base_link", "laser")
		event.Send(sink, event.StaticTransforms, now, &s.tf)
	}
	s.reckon(truth)
	felt := s.felt.pass(*truth)
	felt.YawRate *= s.CarGyroScale
	if s.driver.due(now) {
		if s.CarImu != "none" {
			event.Send(sink, event.Imu, now, s.imu.read(now, &felt))
		}
		if awake && s.CarOdom != "none" {
			s.odom.Header.Stamp, s.odom.Pose.Pose = msgs.TimeOf(now), s.latest.reckoned.pose()
			s.odom.Twist.Twist = s.latest.twist(&s.Car, s.latest.speed, "invented")
			event.Send(sink, event.Wheels, now, &s.odom)
		}
		if awake && transforms {
			s.tf.Transforms[0] = s.latest.reckoned.transform(now, "odom", "base_link")
			event.Send(sink, event.Transforms, now, &s.tf)
		}
	}
	s.localiser.observe(now, &s.latest, awake, sink)
}

// reckon does as the driver does: it has the motor's speed and the steering command, and nothing else.
func (s *stack) reckon(truth *physics.State) {
	r := &s.latest
	r.State, r.speed = truth.State, s.wired*truth.TreadSpeed/s.CarSpeedScale
	if math.Abs(r.speed) < slowestWheel {
		r.speed = 0
	}
	angle := -s.mux.lock * num.Clamp(s.mux.command.Steering, -s.CarServoLeft, s.CarServoRight)
	r.inventedYawRate = r.speed * math.Tan(angle) / s.wheelbase
	dt := physics.Step.Seconds()
	twist := r.twist(&s.Car, r.speed, "invented")
	r.reckoned = r.reckoned.then(planar{x: dt * twist.Linear.X, yaw: dt * twist.Angular.Z})
}

func (r *reading) yawRate(kind, usual string) float64 {
	if kind == "usual" {
		kind = usual
	}
	switch kind {
	case "zero":
		return 0
	case "invented":
		return r.inventedYawRate
	}
	return r.YawRate
}

// twist returns a forward speed and a yaw rate, with the quirks that c asks for.
func (r reading) twist(c *params.Car, speed float64, usualYawRate string) msgs.Twist {
	if c.CarSpeedReversed {
		speed, r.inventedYawRate = -speed, -r.inventedYawRate
	}
	return msgs.Twist{Linear: msgs.Vector3{X: speed}, Angular: msgs.Vector3{Z: r.yawRate(c.CarYawRate, usualYawRate)}}
}
