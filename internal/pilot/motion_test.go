package pilot_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

// These are about sensors that disagree on how the car moves.

// stuck keeps the last good position, but for that much jitter.
func stuck(jitter float64, twist func(m, good *msgs.Odometry)) poseFault {
	random := rand.New(rand.NewPCG(1, 1))
	return func(m, good *msgs.Odometry) bool {
		m.Pose = good.Pose
		m.Pose.Pose.Position.X += jitter * random.NormFloat64()
		m.Pose.Pose.Position.Y += jitter * random.NormFloat64()
		twist(m, good)
		return true
	}
}

func zeroTwist(m, _ *msgs.Odometry)     { m.Twist = msgs.TwistWithCovariance{} }
func stuckTwist(m, good *msgs.Odometry) { m.Twist = good.Twist }

func TestAStuckPoseWithJitterStopsTheCarForGood(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	twists := map[string]func(m, good *msgs.Odometry){"zero": zeroTwist, "stuck": stuckTwist, "live": func(_, _ *msgs.Odometry) {}}
	for name, twist := range twists {
		for _, speed := range []float64{-1, 3} {
			for _, jitter := range []float64{0.001, 0.02} {
				for _, spoilImu := range []func(*msgs.Imu) bool{nil, loseImu} {
					t.Run(fmt.Sprint(name, " twist ", speed, jitter, spoilImu == nil), func(t *testing.T) {
						stopsForGood(t, speed, stuck(jitter, twist), spoilImu)
					})
				}
			}
		}
	}
}

func stopsForGood(t *testing.T, speed float64, spoilPose poseFault, spoilImu func(*msgs.Imu) bool) {
	t.Helper()
	s := newScenario("default", "builtin", "builtin:oval", "")
	s.Samples = 32
	r := s.rig(t)
	r.spoilImu = spoilImu
	if speed > 0 {
		r.prove(t)
	}
	from := r.until(t, 3*time.Second, "speed", faster(speed)).Car
	r.spoilPose = spoilPose
	k := r.run(15*time.Second, func(k sim.Tick) {
		if k.Car.Speed() > max(3, speed+1) || math.Hypot(k.Car.X-from.X, k.Car.Y-from.Y) > 6 {
			t.Fatalf("running away: %+v", k)
		}
	})
	if fault := k.Status.Fault; k.Publish || k.Car.Speed() > 0.05 || fault != status.PoseFrozen && fault != status.Held {
		t.Fatalf("%+v", k)
	}
}

func TestATwistStuckAtZeroStopsTheCar(t *testing.T) {
	r := onOval().rig(t)
	r.spoilPose = func(m, good *msgs.Odometry) bool { zeroTwist(m, good); return true }
	r.until(t, 2*time.Second, "the fault", func(k sim.Tick) bool { return k.Status.Mode != status.Driving })
	if k := r.until(t, 4*time.Second, "silence", inMode(status.Stopped)); k.Car.Speed() > 0.3 {
		t.Errorf("let go too early: %+v", k)
	}
	r.waits(t, 5*time.Second, status.PoseInconsistent)
}

func TestAJumpThatStaysNeedsAPerson(t *testing.T) {
	for model, s := range eachModel() {
		t.Run(model, func(t *testing.T) {
			for name, end := range map[string]func(*rig){"undone": func(r *rig) { r.spoilPose = nil }, "vouched for": (*rig).resume} {
				t.Run(name, func(t *testing.T) {
					r := s.rig(t)
					r.prove(t)
					r.until(t, 4*time.Second, "3.3 m/s", faster(3.3))
					dx, dy := vehicle.Rotate(1.3, 0.75, r.last.Car.Yaw)
					r.spoilPose = change(func(m *msgs.Odometry) { m.Pose.Pose.Position.X += dx; m.Pose.Pose.Position.Y += dy })
					r.until(t, 140*time.Millisecond, "stopping", inMode(status.Stopping))
					r.waits(t, 10*time.Second, status.PoseJump, staysOnTrack(t, s))
					end(r)
					r.until(t, time.Second, "driving", inMode(status.Driving))
				})
			}
		})
	}
}

func TestASmallCorrectionIsNoFault(t *testing.T) {
	for _, by := range []float64{-0.6, 0.6} {
		r := onOval().rig(t)
		r.until(t, 4*time.Second, "1 m/s", faster(1))
		r.spoilPose = change(func(m *msgs.Odometry) { m.Pose.Pose.Position.X += by })
		r.run(3*time.Second, func(k sim.Tick) {
			if k.Status.Mode != status.Driving {
				t.Fatalf("%+v", k)
			}
		})
	}
}

func TestALeapOfSpeedIsAJump(t *testing.T) {
	r := onOval().rig(t)
	r.run(2 * time.Second)
	r.spoilPose = change(func(m *msgs.Odometry) { m.Twist.Twist.Linear.X *= 3; m.Twist.Twist.Linear.Y *= 3 })
	if k := r.until(t, 140*time.Millisecond, "stopping", inMode(status.Stopping)); k.Status.Fault != status.PoseJump {
		t.Errorf("%+v", k)
	}
}

func TestAPlanarEstimatorsCovarianceIsNoFault(t *testing.T) {
	r := onOval().rig(t)
	r.spoilPose = change(func(m *msgs.Odometry) {
		c := &m.Pose.Covariance
		c[0], c[7], c[14], c[21], c[28], c[35] = 0.25, 0.25, 1e6, 1e6, 1e6, 0.07
	})
	r.drivesOn(t, time.Second)
}

func TestTheWrongTwistFrameStopsANetworkAndIsCorrectedByPhysics(t *testing.T) {
	for model, s := range eachModel() {
		t.Run(model, func(t *testing.T) {
			car := s.Values
			car.TwistFrame = "body"
			r := s.mismatched(t, car)
			k := r.run(20*time.Second, staysOnTrack(t, s))
			stopped := !k.Publish && k.Status.Fault == status.TwistFrame && k.Car.Speed() < 0.05
			corrected := r.loop.Stops == 0 && k.Status.Found.TwistFrame == "body" && k.Car.VX > 4
			if stopped != (model == "network") || corrected != (model == "physics") {
				t.Errorf("%+v", k)
			}
		})
	}
}

func TestARolledCarGetsNoReverse(t *testing.T) {
	r := onOval().rig(t)
	r.until(t, 4*time.Second, "4 m/s", faster(4))
	r.spoilPose = change(func(m *msgs.Odometry) { m.Pose.Pose.Orientation = msgs.QuaternionOf(2.5, 0, 0) })
	if k := r.until(t, 140*time.Millisecond, "stopping", inMode(status.Stopping)); k.Command.Throttle != 0 {
		t.Errorf("%+v", k)
	}
}

func TestAStopSteersRoundABend(t *testing.T) {
	s := onOval()
	s.StopRearBrake, s.StopFrontBrake = 0, 0.1 // so that it rolls far
	r := s.rig(t)
	r.run(time.Second)
	r.until(t, 10*time.Second, "the last of the straight", func(k sim.Tick) bool { return k.Car.X > 5 })
	r.runstop("box", false)
	if k := r.run(5*time.Second, staysOnTrack(t, s)); k.Car.Yaw < 0.6 {
		t.Errorf("it did not reach the bend: %+v", k)
	}
}

// stepClock sets the clock of the car and the pilot forward, and tells the pilot or not.
func (r *rig) stepClock(by time.Duration, tell bool) {
	r.skew += by
	if tell {
		event.Tell(r.Pilot, event.ClockStep, r.loop.Now+r.skew, by)
	}
}

func TestAClockThatIsSetChangesNoDuration(t *testing.T) {
	for _, by := range []time.Duration{5 * time.Second, -5 * time.Second, time.Hour} {
		s := onOval()
		s.CarPoseDelay = 0.03
		r := s.rig(t)
		r.run(3 * time.Second)
		r.stepClock(by, true)
		r.run(time.Second, func(k sim.Tick) {
			if k.Status.Mode != status.Driving {
				t.Fatalf("set by %v: %+v", by, k)
			}
		})
		r.runstop("box", false)
		r.stepClock(by, true)
		r.resume()
		r.waits(t, 1900*time.Millisecond, status.Runstop)
	}
}

func TestALeapOfTimeDoesNotEndAStop(t *testing.T) {
	s := onOval()
	r := s.rig(t)
	r.until(t, 4*time.Second, "4.5 m/s", faster(4.5))
	r.spoilPose = lose
	r.stepClock(5*time.Second, false)
	if k := r.until(t, 4*time.Second, "silence", inMode(status.Stopped)); k.Car.Speed() > 0.3 {
		t.Errorf("%+v", k)
	}
}

func TestTheDelayIsTheOneThatWasSet(t *testing.T) {
	for model, s := range eachModel() {
		t.Run(model, func(t *testing.T) {
			s.AdaptDelay, s.ActuatorDelay, s.CarDelay, s.TargetSpeed = true, 0.3, 0.3, 3
			r := s.rig(t)
			if got := r.run(8 * time.Second).Status.Delay; got < 250*time.Millisecond {
				t.Errorf("0.3 s became %v", got)
			}
			s.ActuatorDelay = 0.1
			if err := r.Handle(event.Event{Kind: event.Tune, Values: &s.Values}); err != nil {
				t.Fatal(err)
			}
			if got := r.run(100 * time.Millisecond).Status.Delay; (got - 100*time.Millisecond).Abs() > 11*time.Millisecond {
				t.Errorf("a live 0.1 s became %v", got)
			}
		})
	}
}
