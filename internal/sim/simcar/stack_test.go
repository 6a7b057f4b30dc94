package simcar

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

// heard is a copy of a message, with the truth at its arrival.
type heard struct {
	at      time.Duration
	truth   vehicle.State
	message msgs.Message
}

// racer is an Ackermann car, and all that it has said.
type racer struct {
	*Car
	said [event.Kinds][]heard
}

func racerValues(t *testing.T, pairs ...string) params.Values {
	t.Helper()
	return values(t, slices.Concat([]string{
		"chassis", "ackermann", "twist_frame", "body", "imu_mounting", "z_up", "car.noise", "0",
		"vehicle.length", "0.58", "vehicle.width", "0.31", "vehicle.wheelbase", "0.33", "vehicle.max_steering", "0.4",
	}, pairs)...)
}

func newRacer(t *testing.T, pairs ...string) *racer {
	t.Helper()
	return &racer{Car: New(racerValues(t, pairs...), vehicle.State{X: 3, Y: -2, Yaw: 1}, epoch)}
}

func (r *racer) Handle(e event.Event) error {
	m := e.Kind.NewMessage()
	r.said[e.Kind] = append(r.said[e.Kind], heard{e.At, r.State(), m})
	return msgs.Decode(msgs.Append(nil, e.Message), m)
}

func (r *racer) drive(speed, angle float32, span time.Duration) *racer {
	for end := r.now + span; r.now < end; r.wait(20 * ms) {
		r.Command(&msgs.AckermannDriveStamped{Drive: msgs.AckermannDrive{Speed: speed, SteeringAngle: angle}})
	}
	return r
}

func (r *racer) wait(span time.Duration) { r.Advance(r.now+span, r) }

func (r *racer) last(k event.Kind) heard { return r.said[k][len(r.said[k])-1] }

func (r *racer) twist(k event.Kind) msgs.Twist { return r.last(k).message.(*msgs.Odometry).Twist.Twist }

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func TestSpeedLoop(t *testing.T) {
	r := newRacer(t, "car.speed_scale", "1.1", "car.speed_ramp", "3", "car.speed_limit", "5")
	before := r.drive(4, 0, 800*ms).State().VX
	within(t, "the ramp", (r.drive(4, 0, 400*ms).State().VX-before)/0.4, 3, 0.05)
	within(t, "the speed", r.drive(4, 0.05, 3*time.Second).State().VX, 4.4, 0.01)
	within(t, "the speed in /odom", r.twist(event.Wheels).Linear.X, 4, 0.04)
	within(t, "the speed at the limit", r.drive(9, 0, 3*time.Second).State().VX, 5.5, 0.01)
	within(t, "the speed under the floor", r.drive(0.19, 0, 4*time.Second).State().VX, 0, 0.001)
	within(t, "the speed over it", r.drive(-0.21, 0, 2*time.Second).State().VX, -0.231, 0.005)
}

func TestSilenceHoldsForASecondAndThenCoasts(t *testing.T) {
	r := newRacer(t).drive(3, 0, 3*time.Second)
	r.Command(&msgs.AckermannDriveStamped{Drive: msgs.AckermannDrive{Speed: float32(math.NaN())}})
	r.wait(980 * ms)
	within(t, "the speed held", r.State().VX, 3, 0.005)
	r.wait(time.Second)
	within(t, "the speed after a second of coasting", r.State().VX, 2.25, 0.05)
}

func TestDeadManMasksUntilThePadLapses(t *testing.T) {
	r := newRacer(t).drive(3, 0.1, 2*time.Second)
	r.DeadMan(true)
	within(t, "the masked speed", r.drive(3, 0.1, 2*time.Second).State().VX, 0, 0.01)
	r.DeadMan(false)
	if u := r.drive(3, 0.1, 140*ms).Applied(); u != (vehicle.Command{}) {
		t.Errorf("%+v passed before the pad lapsed", u)
	}
	within(t, "the command after the lapse", r.drive(3, 0.1, 80*ms).Applied().Speed, 3, 0)
}

func TestServoLimitsGainAndOffset(t *testing.T) {
	r := newRacer(t, "car.servo_left", "0.8", "car.servo_right", "0.6", "car.steering_gain", "0.9", "car.steering_offset", "0.05")
	for asked, want := range map[float32]float64{1: 0.9 * (0.32 - 0.02), -1: 0.9 * (-0.24 - 0.02), 0.1: 0.9 * (0.1 - 0.02)} {
		within(t, "the wheels' angle", r.drive(0, asked, 2*time.Second).state.SteerAngle, want, 1e-6)
	}
}

func TestEachSetOfSensorsSendsWhatKindsLists(t *testing.T) {
	for _, c := range []struct {
		pairs []string
		rates map[event.Kind]int
	}{
		{nil, map[event.Kind]int{event.Pose: 40, event.Imu: 50, event.Wheels: 50, event.Transforms: 90, event.StaticTransforms: 1}},
		{[]string{"car.localiser", "mocap", "car.imu", "none"}, map[event.Kind]int{event.PoseOnly: 100, event.Wheels: 50}},
		{[]string{"car.localiser", "odometry", "car.odom", "none"}, map[event.Kind]int{event.Pose: 200, event.Imu: 50}},
		{[]string{"car.localiser", "tf"}, map[event.Kind]int{event.Imu: 50, event.Wheels: 50, event.Transforms: 100, event.StaticTransforms: 1}},
	} {
		c.pairs, c.rates[event.Joy] = append(c.pairs, "car.lidar", "false", "car.ackermann_cmd", "false"), 20
		r := newRacer(t, c.pairs...)
		r.wait(995 * ms)
		for k := range event.Kinds {
			if got := len(r.said[k]); got != c.rates[k] || (got > 0) != slices.Contains(Kinds(racerValues(t, c.pairs...)), k) {
				t.Errorf("%v: %d on %s, want %d, and Kinds to agree", c.pairs, got, k.Topic(), c.rates[k])
			}
		}
	}
}

func TestFilterGivesTheLidarsPastUnderAFreshStamp(t *testing.T) {
	r := newRacer(t, "vehicle.lidar_x", "0.1", "car.filter_lag", "0.04").drive(2, 0, 3*time.Second)
	h := r.last(event.Pose)
	m := h.message.(*msgs.Odometry)
	ahead, _ := vehicle.Rotate(m.Pose.Pose.Position.X-h.truth.X, m.Pose.Pose.Position.Y-h.truth.Y, -1)
	within(t, "the pose's lead", ahead, 0.1-0.04*2, 1e-3)
	if m.Header != (msgs.Header{Stamp: msgs.TimeOf(h.at), FrameID: "/map"}) || m.ChildFrameID != "" {
		t.Errorf("the header is %+v", m.Header)
	}
	if got := r.drive(2, 0.2, time.Second).twist(event.Pose); got != (msgs.Twist{Linear: msgs.Vector3{X: got.Linear.X}}) || got.Linear.X < 1.9 {
		t.Errorf("the twist is %+v", got)
	}
}

func TestFilterErrorIsCorrelated(t *testing.T) {
	r := newRacer(t, "car.noise", "1", "car.filter_drift", "0.03")
	r.wait(200 * time.Second)
	var x []float64
	for _, h := range r.said[event.Pose] {
		x = append(x, h.message.(*msgs.Odometry).Pose.Pose.Position.X)
	}
	within(t, "the deviation", stat.StdDev(x, nil), math.Hypot(0.03, 0.01), 0.005)
	within(t, "the correlation over 0.5 s", stat.Correlation(x[20:], x[:len(x)-20], nil), 0.9*math.Exp(-0.5*(1+1.0/3)), 0.12)
}

func TestTwistQuirks(t *testing.T) {
	r := newRacer(t, "car.yaw_rate", "invented", "car.odom_wheelbase", "0.25", "car.speed_reversed", "true").drive(1, 0.2, 3*time.Second)
	for _, k := range []event.Kind{event.Pose, event.Wheels} {
		within(t, "the reversed speed", r.twist(k).Linear.X, -1, 0.01)
		within(t, "the invented yaw rate", r.twist(k).Angular.Z, -math.Tan(0.2)/0.25, 0.01)
	}
	r = newRacer(t, "car.localiser", "odometry", "vehicle.pose_x", "-0.165").drive(0.5, 0.2, 3*time.Second)
	within(t, "the measured yaw rate", r.twist(event.Pose).Angular.Z, 0.5*math.Tan(0.2)/0.33, 0.005)
	within(t, "the rear axle's sideways speed", r.twist(event.Pose).Linear.Y, 0, 0.002)
}

func TestStatesRepeatUnderNewStamps(t *testing.T) {
	r := newRacer(t, "car.localiser", "odometry", "car.state_rate", "100", "car.noise", "1").drive(2, 0, time.Second)
	for i := 1; i < len(r.said[event.Pose]); i++ {
		a, b := r.said[event.Pose][i-1].message.(*msgs.Odometry), r.said[event.Pose][i].message.(*msgs.Odometry)
		if (a.Pose == b.Pose) != (i%2 == 1) || a.Header == b.Header {
			t.Fatalf("pose %d is %+v after %+v", i, b.Pose.Pose, a.Pose.Pose)
		}
	}
}

func TestOdomAndTheFilterWaitForACommand(t *testing.T) {
	r := newRacer(t, "car.odom", "after_command")
	if r.wait(time.Second); len(r.said[event.Wheels])+len(r.said[event.Pose])+len(r.said[event.Transforms]) > 0 {
		t.Error("they spoke first")
	}
	if r.drive(0, 0, 40*ms); len(r.said[event.Wheels]) == 0 || len(r.said[event.Pose]) == 0 {
		t.Error("a command did not wake them")
	}
}

// With its x axis to the car's left, the board has forward along −y.
func TestImuInOtherUnitsOnOtherAxes(t *testing.T) {
	r := newRacer(t, "car.imu", "g_deg", "car.imu_yaw", "90", "car.speed_ramp", "3").drive(6, 0, 1500*ms)
	force := r.last(event.Imu).message.(*msgs.Imu).LinearAcceleration
	within(t, "y", force.Y, -3/9.81, 0.01)
	within(t, "z", force.Z, 1, 1e-6)
	h := r.drive(1, 0.2, 4*time.Second).last(event.Imu)
	within(t, "the yaw rate", h.message.(*msgs.Imu).AngularVelocity.Z, h.truth.YawRate*180/math.Pi, 0.01)
	within(t, "x", h.message.(*msgs.Imu).LinearAcceleration.X, h.truth.YawRate/9.81, 0.01)

	r = newRacer(t, "car.imu_bias", "1", "car.imu_vibration", "2", "car.imu_roll", "180")
	r.wait(0)
	bias := r.last(event.Imu).message.(*msgs.Imu).LinearAcceleration.Z + 9.81
	var z []float64
	for _, h := range r.drive(5, 0, 22*time.Second).said[event.Imu][100:] {
		z = append(z, h.message.(*msgs.Imu).LinearAcceleration.Z)
	}
	within(t, "the shaking", stat.StdDev(z, nil), 2, 0.2)
	if bias == 0 || math.Abs(bias) > 0.8 {
		t.Errorf("the bias is %g", bias)
	}
}

func TestTfChainsToThePoseAtEachCorrection(t *testing.T) {
	r := newRacer(t, "car.localiser", "tf", "car.filter_lag", "0", "vehicle.pose_x", "-0.165").drive(2, 0.2, 3*time.Second)
	var base, correction msgs.Transform
	changes := 0
	for _, h := range r.said[event.Transforms] {
		tf := h.message.(*msgs.TFMessage).Transforms[0]
		if tf.Header.FrameID == "odom" {
			base = tf.Transform
			continue
		}
		if tf.Header.Stamp.Duration() != h.at+time.Second {
			t.Fatal("the correction is not post-dated")
		}
		if tf.Transform != correction {
			correction, changes = tf.Transform, changes+1
			_, _, yaw := correction.Rotation.Euler()
			x, y := vehicle.Rotate(base.Translation.X, base.Translation.Y, yaw)
			within(t, "x", correction.Translation.X+x, h.truth.X-0.165*math.Cos(h.truth.Yaw), 1e-9)
			within(t, "y", correction.Translation.Y+y, h.truth.Y-0.165*math.Sin(h.truth.Yaw), 1e-9)
		}
	}
	within(t, "the number of corrections", float64(changes), 7, 0)
}

func TestMeasuredLimitsAgreeWithTheTyresAndTheRamp(t *testing.T) {
	for _, grip := range []float64{0.4, 1} {
		for _, v := range []params.Values{racerValues(t), values(t, "car.tyres", "pacejka")} {
			v.CarGrip = grip
			l, peak := MeasureLimits(v, 8), 0.95*9.81*grip
			within(t, "lateral ÷ the front tyres' peak", l.Lateral/peak, 0.95, 0.05)
			within(t, "the top speed", l.TopSpeed, 8, 0)
			if v.Ackermann() {
				within(t, "braking", l.Braking, min(5.4, 0.95*peak+0.4), 0.15)
			}
		}
	}
	within(t, "a limited top speed", MeasureLimits(racerValues(t, "car.speed_limit", "5"), 8).TopSpeed, 5, 0.01)
}

func TestARacerWithALidarAllocatesNothing(t *testing.T) {
	v := racerValues(t, "car.lidar", "true")
	c := New(v, vehicle.State{}, epoch)
	c.Enter(must.Get(room(v)))
	if n := testing.AllocsPerRun(5, func() { c.Advance(c.now+100*ms, discard{}) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
