package ekf

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
)

func TestAPoseMayComeAQuarterSecondAfterTheImu(t *testing.T) {
	r := newRig()
	r.latency = 250 * time.Millisecond
	r.run(10 * time.Second)
	if worst, lag := r.worstError(3*time.Second), r.ClockOffsets().Pose.Lag; worst > 0.05 || math.Abs(lag) > 0.01 {
		t.Errorf("%.3f m out, with a lag of %.3f s", worst, lag)
	}
}

func TestThePosesClockOffsetIsLearned(t *testing.T) {
	for _, ms := range []time.Duration{-100, -40, 40, 100, 200} {
		r := newRig()
		if r.clockLag = ms * time.Millisecond; ms < 0 {
			r.latency = -r.clockLag // it is stamped as it is sent
		}
		r.run(6 * time.Second)
		worst, got := r.worstError(3*time.Second), r.ClockOffsets().Pose
		if math.Abs(got.Lag+r.clockLag.Seconds()) > 0.008 || worst > 0.06 {
			t.Errorf("a clock %v behind: %+v, and %.3f m out", r.clockLag, got, worst)
		}
	}
}

func TestTheGateIgnoresAnOutlierAndFollowsALastingCorrection(t *testing.T) {
	r := newRig()
	r.run(5 * time.Second)
	if in := r.Innovations; in.Position.RMS > 2.5 || in.Gyro.RMS > 2 || in.Gyro.RMS < 0.3 || in.Jump.At > 2*time.Second {
		t.Fatalf("healthy sensors give %+v", in)
	}
	left := 1
	r.edit = func(o *vehicle.Observation) bool {
		if left--; left >= 0 {
			o.X += 0.4
		}
		return true
	}
	r.run(25 * time.Millisecond)
	if in := r.Innovations.Position; in.Rejected == 0 || in.Normalised < positionGate {
		t.Errorf("an outlier gives %+v", in)
	}
	if worst := r.worstError(time.Second); worst > 0.03 {
		t.Errorf("an outlier moved the estimate by %.2f m", worst)
	}
	left = math.MaxInt
	r.run(120 * time.Millisecond)
	s := r.Predict(r.clock)
	if math.Abs(s.X-r.truth.X-0.4) > 0.04 || math.Abs(s.VX-r.truth.VX) > 0.1 || math.Abs(r.Innovations.Jump.Distance-0.4) > 0.04 {
		t.Errorf("after a correction of 0.4 m: %+v for %+v, %+v", s, r.truth.State, r.Innovations.Jump)
	}
}

func TestPosesBeyondTheJumpLimitStayRejected(t *testing.T) {
	r := newRig()
	r.JumpLimit, r.wheels = 1, true
	r.run(8 * time.Second)
	r.edit = func(o *vehicle.Observation) bool { o.X, o.Yaw = o.X+5, o.Yaw+1; return true }
	if worst := r.worstError(time.Second); worst > 0.15 || r.Innovations.Position.Rejected < 900*time.Millisecond {
		t.Errorf("%.2f m out; %+v", worst, r.Innovations.Position)
	}
}

func TestTheCovarianceCoversDeadReckoning(t *testing.T) {
	r := newRig()
	r.wheels = true
	r.run(10 * time.Second)
	before, _ := r.PoseDeviation(r.clock)
	r.edit = func(*vehicle.Observation) bool { return false }
	r.run(3 * time.Second)
	after, _ := r.PoseDeviation(r.clock)
	if off := r.positionError(); before > 0.03 || after < 2*before || off > 3*after || off > 0.3 || r.Learning() {
		t.Errorf("the deviation went from %.3f to %.3f m, for an error of %.3f m", before, after, off)
	}
}

func TestAPoseIsIgnoredWhereItHasNoInformation(t *testing.T) {
	r := newRig()
	r.wheels = true
	r.run(8 * time.Second)
	r.edit = func(o *vehicle.Observation) bool { // a corridor along x = y
		o.X, o.Y, o.Information = o.X+0.5, o.Y+0.5, [3][3]float64{{5e3, -5e3, 0}, {-5e3, 5e3, 0}, {0, 0, 4e4}}
		return true
	}
	worst := r.worstError(2 * time.Second)
	c := r.PoseCovariance(r.clock)
	if along, across := c[0][0]+c[1][1]+2*c[0][1], c[0][0]+c[1][1]-2*c[0][1]; worst > 0.1 || along < 4*across {
		t.Errorf("%.2f m out; variances of %.2g along the corridor and %.2g across", worst, along, across)
	}
}

func TestABadlySetUpCarIsLearned(t *testing.T) {
	curved := func(u float64) float64 { return math.Tanh(1.2*u) / math.Tanh(1.2) }
	for name, c := range map[string]struct {
		setUp      func(*rig)
		got        func(*rig) float64
		want, most float64
	}{
		"trim": {func(r *rig) { r.car.Trim = -0.15 / 0.42 }, func(r *rig) float64 { return r.Car.SteeringOffset }, 0.15, 0.015},
		"heading": {
			func(r *rig) { r.edit = func(o *vehicle.Observation) bool { o.Yaw += 0.12; return true } },
			func(r *rig) float64 { return r.Sensors.PoseHeading }, 0.12, 0.01,
		},
		"right lock": {func(r *rig) { r.car.Right = 0.7 }, func(r *rig) float64 { return -r.Car.WheelAngle(0.9) }, 0.7 * 0.42, 0.025},
		"curve":      {func(r *rig) { r.servo = curved }, func(r *rig) float64 { return r.Car.WheelAngle(-0.4) / r.Car.WheelAngle(-1) }, curved(0.4), 0.03},
		"fast": {
			func(r *rig) { r.car.Loop.Scale, r.speed = 2, func(t float64) float64 { return 1.3 + 0.2*math.Sin(t) } },
			func(r *rig) float64 { return 1 / r.Car.Drive.Slope }, 2, 0.2,
		},
		"slow": {
			func(r *rig) { r.car.Loop.Scale, r.speed = 0.5, func(t float64) float64 { return 4 + 0.7*math.Sin(t) } },
			func(r *rig) float64 { return 1 / r.Car.Drive.Slope }, 0.5, 0.05,
		},
		"coasting": {
			func(r *rig) {
				r.car.Brake, r.speed = 0.85, func(t float64) float64 { return 2.2 + 1.4*math.Sin(1.8*t) }
			},
			func(r *rig) float64 { return -r.Car.Drive.Acceleration(vehicle.Command{}, 3) }, 1, 0.3,
		},
	} {
		r := newRig()
		c.setUp(r)
		r.run(20 * time.Second)
		if got := c.got(r); !(math.Abs(got-c.want) < c.most) {
			t.Errorf("%s: learned %.3f, want %.3f; %+v", name, got, c.want, r.Car)
		}
	}
}

func TestFusingAllocatesNothing(t *testing.T) {
	r := newRig()
	r.wheels = true
	r.run(3 * time.Second)
	o := vehicle.Observation{Fix: r.Predict(r.clock), HasVX: true, HasVY: true, HasYawRate: true}
	if n := testing.AllocsPerRun(20, func() {
		o.At += 25 * time.Millisecond
		r.Correct(o, &r.readings)
		r.Settle(o.At)
		r.PoseDeviation(o.At)
	}); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkASecondOfDriving(b *testing.B) {
	r := newRig()
	for b.Loop() {
		r.run(time.Second)
	}
}
