package calibration

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// bicycle is a kinematic car in closed form, and how it is wired.
type bicycle struct{ left, right, trim, speedGain, heading, wheelGain, gyroGain float64 }

var sound = bicycle{left: 1, right: 1, speedGain: 1, wheelGain: 1, gyroGain: 1}

// weave steers straight, left and right at a crawl for 12 s, and returns the calibration.
func (b bicycle) weave() *Calibration {
	v := params.Defaults()
	v.Chassis, v.Dynamics, v.DeadManButton, v.Wheelbase, v.PoseX = "ackermann", "physics", -1, 0.33, -0.165
	car, last := chassis.New(&v), &feedback.Last{Mode: status.Driving, Trajectory: new(history.Trajectory)}
	in, c, noise := inputs.New(&v, car, last), New(&v, car.Traits()), rand.New(rand.NewPCG(1, 1))
	var axle vehicle.Fix
	for now := time.Second; now < 13*time.Second; now += status.Period {
		angle := -v.MaxSteering * in.Commands.Issued(now-150*time.Millisecond).Steering
		axle.VX = b.speedGain * in.Commands.Issued(now-150*time.Millisecond).Speed
		axle.YawRate = axle.VX * math.Tan(b.left*max(angle, 0)+b.right*min(angle, 0)+b.trim) / v.Wheelbase
		axle.At = now - status.Period
		axle = axle.Extrapolate(now)

		m := msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeOf(now)}}
		m.Pose.Pose = msgs.Pose{
			Position:    msgs.Point{X: axle.X + 0.005*noise.NormFloat64(), Y: axle.Y + 0.005*noise.NormFloat64()},
			Orientation: msgs.QuaternionOf(0, 0, axle.Yaw-b.heading+0.005*noise.NormFloat64()),
		}
		in.Handle(event.Event{Kind: event.Pose, At: now, Message: &m})
		m.Twist.Twist.Linear.X = b.wheelGain * (axle.VX + 0.01*noise.NormFloat64())
		in.Handle(event.Event{Kind: event.Wheels, At: now, Message: &m})
		turn := msgs.Vector3{Z: b.gyroGain * (axle.YawRate + 0.01*noise.NormFloat64())}
		in.Handle(event.Event{Kind: event.Imu, At: now, Message: &msgs.Imu{Header: m.Header, AngularVelocity: turn}})
		in.Update(now)
		c.Update(in, last)
		in.Commands.Send(now, vehicle.Command{Speed: 0.8, Steering: [...]float64{0, -0.6, 0.6}[(now-time.Second)/(700*time.Millisecond)%3]})
	}
	return c
}

func (b bicycle) with(change func(*bicycle)) bicycle { change(&b); return b }

func TestWiringIsNamed(t *testing.T) {
	for name, c := range map[string]struct {
		car  bicycle
		want status.Fault
	}{
		"sound":           {sound, status.NoFault},
		"servo reversed":  {sound.with(func(b *bicycle) { b.left, b.right = -1, -1 }), status.SteeringSign},
		"servo dead":      {sound.with(func(b *bicycle) { b.left, b.right = 0, 0 }), status.SteeringDead},
		"servo one way":   {sound.with(func(b *bicycle) { b.right = 0 }), status.SteeringDead},
		"motor reversed":  {sound.with(func(b *bicycle) { b.speedGain = -1 }), status.MotorReversed},
		"a quarter turn":  {sound.with(func(b *bicycle) { b.heading = math.Pi / 2 }), status.PoseHeading},
		"a twelfth turn":  {sound.with(func(b *bicycle) { b.heading = -math.Pi / 6 }), status.PoseHeading},
		"a weak steering": {sound.with(func(b *bicycle) { b.left, b.right = 0.65, 0.65 }), status.NoFault},
	} {
		a := &c.car.weave().Actuators
		if a.Faults() != c.want.Set() || (a.Moves() && a.Steering.Confirmed()) != (c.want == status.NoFault) {
			t.Errorf("%s: [%v], from %+v", name, a.Faults(), a)
		}
	}
}

func TestGainsAndOffsetsAreMeasured(t *testing.T) {
	var found status.Found
	var test status.SelfTest
	c := bicycle{left: 1, right: 1, trim: 0.15, speedGain: 2, wheelGain: -0.5, gyroGain: degrees}.weave()
	c.Report(&found, &test)
	for check, want := range map[status.Check][2]float64{
		status.CheckSpeedGain: {2, 0.2}, status.CheckSteeringTrim: {0.15, 0.04}, status.CheckHeading: {0, 0.05},
		status.CheckSpeedSensor: {-0.5, 0.03}, status.CheckGyro: {degrees, 4},
	} {
		if r := test[check]; r.Verdict != status.Valid || math.Abs(r.Value-want[0]) > want[1] {
			t.Errorf("%v is %v at %.3f, want %g", check, r.Verdict, r.Value, want[0])
		}
	}
	if found.Wheels != status.Reversed || found.Gyro != status.InDegrees || c.Warnings() != status.SpeedGain {
		t.Errorf("%+v, with warnings [%v]", found, c.Warnings())
	}
}

func TestADeadGyroIsNotUsed(t *testing.T) {
	if c := sound.with(func(b *bicycle) { b.gyroGain = 0 }).weave(); c.Imu.Newest() != history.LongAgo || c.Warnings() != status.ImuDisagrees {
		t.Errorf("it was last used at %v, with warnings [%v]", c.Imu.Newest(), c.Warnings())
	}
}
