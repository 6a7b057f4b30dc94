package simcar

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/msgs"
	"dmdmpc/pkg/nnmodel"
)

const (
	ms    = time.Millisecond
	epoch = 1_700_000_000*time.Second + 3*ms // off the steps' grid, as a wall clock is
)

type tape struct {
	poses    []msgs.Odometry
	imus     []msgs.Imu
	chassis  []msgs.ChassisState
	arrivals []time.Duration // of the poses
	times    []time.Duration // of everything
}

func (r *tape) Handle(e event.Event) error {
	switch m := e.Message.(type) {
	case *msgs.Odometry:
		r.poses, r.arrivals = append(r.poses, *m), append(r.arrivals, e.At)
	case *msgs.Imu:
		r.imus = append(r.imus, *m)
	case *msgs.ChassisState:
		r.chassis = append(r.chassis, *m)
	}
	r.times = append(r.times, e.At)
	return nil
}

type discard struct{}

func (discard) Handle(event.Event) error { return nil }

func values(t *testing.T, pairs ...string) params.Values {
	t.Helper()
	v := params.Defaults()
	for pair := range slices.Chunk(pairs, 2) {
		if err := v.Set(pair[0], pair[1]); err != nil {
			t.Fatal(err)
		}
	}
	return v
}

func command(stamp time.Duration, u vehicle.Command) *msgs.ChassisCommand {
	return &msgs.ChassisCommand{
		Header: msgs.Header{Stamp: msgs.TimeOf(stamp)}, Sender: "test",
		Steering: u.Steering, Throttle: u.Throttle, FrontBrake: u.FrontBrake,
	}
}

// hold keeps up a command at 50 Hz for a while.
func hold(c *Car, u vehicle.Command, span time.Duration, sink event.Handler) {
	for end := c.now + span; c.now < end; {
		c.Command(command(c.now, u))
		c.Advance(c.now+20*ms, sink)
	}
}

var leftTurn = vehicle.Command{Steering: -0.5, Throttle: 0.3}

func TestRatesAndOrder(t *testing.T) {
	var r tape
	c := New(values(t), vehicle.State{}, epoch)
	for to := epoch; to < epoch+time.Second; to += 7 * ms {
		c.Advance(to, &r)
	}
	c.Advance(epoch+time.Second, &r)
	if len(r.poses) != 201 || len(r.imus) != 201 || len(r.chassis) != 100 || !slices.IsSorted(r.times) {
		t.Errorf("%d poses, %d IMU and %d chassis messages; in order: %v", len(r.poses), len(r.imus), len(r.chassis), slices.IsSorted(r.times))
	}
}

func TestCommandExpiresByItsStamp(t *testing.T) {
	c := New(values(t), vehicle.State{}, epoch)
	c.Command(command(epoch-150*ms, leftTurn))
	if c.Advance(epoch+50*ms, discard{}); c.Applied() != leftTurn {
		t.Errorf("at an age of 190 ms the chassis applies %+v", c.Applied())
	}
	if c.Advance(epoch+60*ms, discard{}); c.Applied() != (vehicle.Command{}) {
		t.Errorf("at an age of 200 ms the chassis applies %+v", c.Applied())
	}
}

func TestEachBadValueIsPassedOverAlone(t *testing.T) {
	for _, test := range []struct{ sent, want vehicle.Command }{
		{vehicle.Command{Steering: 1.01, Throttle: -1, FrontBrake: 1}, vehicle.Command{Throttle: -1, FrontBrake: 1}},
		{vehicle.Command{Steering: 1, Throttle: math.NaN(), FrontBrake: -5}, vehicle.Command{Steering: 1}},
		{vehicle.Command{Steering: math.Inf(-1), Throttle: 0.2, FrontBrake: -0.5}, vehicle.Command{Throttle: 0.2}},
	} {
		var r tape
		c := New(values(t), vehicle.State{}, epoch)
		hold(c, test.sent, 20*ms, &r)
		if m := r.chassis[0]; c.Applied() != test.want || m.Steering != test.want.Steering || (m.SteeringCommander == "test") != (m.Steering != 0) {
			t.Errorf("%+v gave %+v, reported as %+v", test.sent, c.Applied(), m)
		}
	}
}

func TestRunstopCutsOnlyTheThrottleUntilItsSenderRelentsOrExpires(t *testing.T) {
	c := New(values(t), vehicle.State{}, epoch)
	u := vehicle.Command{Steering: 0.5, Throttle: 0.3, FrontBrake: 0.2}
	say := func(sender string, enabled bool) {
		c.Runstop(&msgs.Runstop{Header: msgs.Header{Stamp: msgs.TimeOf(c.now)}, Sender: sender, MotionEnabled: enabled})
	}
	expect := func(span time.Duration, throttle float64) {
		t.Helper()
		hold(c, u, span, discard{})
		if want := (vehicle.Command{Steering: 0.5, Throttle: throttle, FrontBrake: 0.2}); c.Applied() != want {
			t.Errorf("applied %+v, want %+v", c.Applied(), want)
		}
	}
	say("box", false)
	say("joystick", true)
	expect(20*ms, 0)
	say("box", true)
	expect(20*ms, 0.3)
	say("box", false)
	expect(2*time.Second, 0)
	expect(20*ms, 0.3)
}

func TestDelayShiftsTheWholeMotion(t *testing.T) {
	prompt, late := New(values(t, "car.delay", "0"), vehicle.State{}, 0), New(values(t, "car.delay", "0.1"), vehicle.State{}, 0)
	hold(prompt, leftTurn, time.Second, discard{})
	hold(late, leftTurn, 1100*ms, discard{})
	if a, b := prompt.State(), late.State(); a != b || a.X < 1 {
		t.Errorf("%+v without delay, %+v with it", a, b)
	}
}

func TestLatePoseHoldsTheStateAtItsStamp(t *testing.T) {
	var prompt, late tape
	hold(New(values(t, "car.noise", "0"), vehicle.State{}, epoch), leftTurn, time.Second, &prompt)
	hold(New(values(t, "car.noise", "0", "car.pose_rate", "20", "car.pose_delay", "0.06"), vehicle.State{}, epoch), leftTurn, time.Second, &late)
	if len(late.poses) != 19 || len(late.imus) != 201 {
		t.Fatalf("%d poses and %d IMU messages", len(late.poses), len(late.imus))
	}
	for i, m := range late.poses {
		if age := late.arrivals[i] - m.Header.Stamp.Duration(); age != 60*ms || m != prompt.poses[10*i] {
			t.Fatalf("pose %d is %v old: %+v", i, age, m)
		}
	}
}

// rotate applies q to v, by the rotation matrix of a quaternion.
func rotate(q msgs.Quaternion, v msgs.Vector3) [3]float64 {
	return [3]float64{
		(1-2*(q.Y*q.Y+q.Z*q.Z))*v.X + 2*(q.X*q.Y-q.Z*q.W)*v.Y + 2*(q.X*q.Z+q.Y*q.W)*v.Z,
		2*(q.X*q.Y+q.Z*q.W)*v.X + (1-2*(q.X*q.X+q.Z*q.Z))*v.Y + 2*(q.Y*q.Z-q.X*q.W)*v.Z,
		2*(q.X*q.Z-q.Y*q.W)*v.X + 2*(q.Y*q.Z+q.X*q.W)*v.Y + (1-2*(q.X*q.X+q.Y*q.Y))*v.Z,
	}
}

func TestSensorsAgreeWithDifferencesOfThePose(t *testing.T) {
	const h = 0.005
	for frame, mounting := range map[string]string{"world": "z_down", "body": "z_up"} {
		var r tape
		v := values(t, "car.noise", "0", "twist_frame", frame, "imu_mounting", mounting)
		hold(New(v, vehicle.State{Yaw: 1}, 0), leftTurn, 3*time.Second, &r)
		at := len(r.poses) - 2
		before, now, after := r.poses[at-1].Pose.Pose, r.poses[at].Pose.Pose, r.poses[at+1].Pose.Pose
		check := func(what string, got, want [3]float64, tolerance float64) {
			if math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1])+math.Abs(got[2]-want[2]) > tolerance {
				t.Errorf("%s, %s: %s = %.3f in the world, want %.3f", frame, mounting, what, got, want)
			}
		}
		twistFrame := map[string]msgs.Quaternion{"world": {W: 1}, "body": now.Orientation}[frame]
		a, b, c := before.Position, now.Position, after.Position
		check("velocity", rotate(twistFrame, r.poses[at].Twist.Twist.Linear), [3]float64{(b.X - a.X) / h, (b.Y - a.Y) / h, 0}, 1e-6)

		force, turn := r.imus[at].LinearAcceleration, r.imus[at].AngularVelocity
		if mounting == "z_down" {
			force.Y, force.Z, turn.Y, turn.Z = -force.Y, -force.Z, -turn.Y, -turn.Z
		}
		check("specific force", rotate(now.Orientation, force), [3]float64{(a.X - 2*b.X + c.X) / (h * h), (a.Y - 2*b.Y + c.Y) / (h * h), physics.Gravity}, 0.1)
		_, _, yawBefore := before.Orientation.Euler()
		roll, _, yaw := now.Orientation.Euler()
		yawRate := [3]float64{2: vehicle.WrapAngle(yaw-yawBefore) / h}
		check("gyro", rotate(now.Orientation, turn), yawRate, 0.005)
		check("angular twist", rotate(now.Orientation, r.poses[at].Twist.Twist.Angular), yawRate, 0.005)
		if roll < 0.02 || yawRate[2] < 0.5 {
			t.Errorf("a left turn has roll %.3f and yaw rate %.2f", roll, yawRate[2])
		}
	}
}

func TestNoiseHasItsScaleAndFollowsTheSeed(t *testing.T) {
	record := func(seed string) (x []float64) {
		var r tape
		New(values(t, "car.noise", "3", "seed", seed), vehicle.State{}, 0).Advance(10*time.Second, &r)
		for _, m := range r.poses {
			x = append(x, m.Pose.Pose.Position.X)
		}
		return x
	}
	x := record("1")
	if deviation := stat.StdDev(x, nil); math.Abs(deviation-0.03) > 0.002 {
		t.Errorf("deviation = %.4f m, want 0.03", deviation)
	}
	if !slices.Equal(x, record("1")) || slices.Equal(x, record("2")) {
		t.Error("the noise does not follow the seed")
	}
}

func TestCarParametersReachThePlant(t *testing.T) {
	after := func(u vehicle.Command, pairs ...string) vehicle.State {
		c := New(values(t, pairs...), vehicle.State{}, epoch)
		hold(c, u, time.Second, discard{})
		return c.State()
	}
	launch := vehicle.Command{Throttle: 0.6}
	full, slippery := after(launch).VX, after(launch, "car.grip", "0.4").VX
	if changed := after(launch, "car.grip_change_time", "0.5", "car.grip_after", "0.4").VX; slippery > full/2 || math.Abs(changed-(full+slippery)/2) > 0.3 {
		t.Errorf("speed %.2f on full grip, %.2f on 0.4, %.2f with half the time on each", full, slippery, changed)
	}
	plain := after(leftTurn)
	if heavy := after(leftTurn, "car.mass", "44"); heavy.VX > 0.8*plain.VX {
		t.Errorf("speed %.2f at twice the mass, against %.2f", heavy.VX, plain.VX)
	}
	if offset := after(vehicle.Command{Steering: -0.75, Throttle: 0.3}, "car.steering_offset", "0.25"); math.Abs(offset.Yaw-plain.Yaw) > 0.01 {
		t.Errorf("yaw %.3f with an offset made up for, against %.3f", offset.Yaw, plain.Yaw)
	}
	if half := after(leftTurn, "car.steering_gain", "0.5"); math.Abs(half.Yaw/plain.Yaw-0.5) > 0.1 {
		t.Errorf("yaw %.3f at half the gain, against %.3f", half.Yaw, plain.Yaw)
	}
}

func TestIdealCarIsTheNetwork(t *testing.T) {
	model, err := builtin.Model()
	if err != nil {
		t.Fatal(err)
	}
	var r tape
	want := nnmodel.State{X: 3, Yaw: 1, VX: 2}
	c := NewIdeal(values(t, "car.delay", "0.2", "car.pose_delay", "0.1"), model, vehicle.State(want), epoch)
	hold(c, leftTurn, time.Second, &r)
	for range 50 {
		want = model.Step(want, leftTurn.Steering, leftTurn.Throttle, 0.02)
	}
	if c.State() != vehicle.State(want) || len(r.poses) != 51 || r.poses[50].Pose.Pose.Position.X != want.X {
		t.Errorf("state %+v after %d poses, want %+v", c.State(), len(r.poses), want)
	}
}

func TestAdvanceDoesNotAllocate(t *testing.T) {
	c := New(values(t, "car.pose_delay", "0.05"), vehicle.State{}, 0)
	if n := testing.AllocsPerRun(50, func() { c.Advance(c.now+20*ms, discard{}) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
