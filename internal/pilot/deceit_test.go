package pilot_test

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

// These are the faults whose messages each look healthy.

func staysOnTrack(t *testing.T, s scenario) func(sim.Tick) {
	t.Helper()
	return func(k sim.Tick) {
		if s.world.Track.Map.At(k.Car.X, k.Car.Y) > 1 {
			t.Fatalf("off the track: %+v", k)
		}
	}
}

func TestAPoseFrozenAtRestNeverLetsTheCarRun(t *testing.T) {
	for _, before := range []time.Duration{pilot.Period, 2 * time.Second} {
		s := onOval()
		r := s.rig(t)
		r.run(before)
		r.spoilPose = func(m, good *msgs.Odometry) bool {
			m.Pose, m.Twist = good.Pose, msgs.TwistWithCovariance{}
			return true
		}
		k := r.run(10*time.Second, staysOnTrack(t, s))
		if k.Publish || k.Status.Fault != status.PoseFrozen || k.Car.Speed() > 0.1 {
			t.Errorf("frozen after %v: %+v", before, k)
		}
		r.spoilPose = nil
		r.until(t, 5*time.Second, "driving on", faster(2))
	}
}

func TestAClockSteppedForwardStillStopsTheCarProperly(t *testing.T) {
	for _, step := range []time.Duration{time.Second, 3 * time.Second, time.Hour} {
		s := onOval()
		r := s.rig(t)
		r.run(3 * time.Second)
		r.loop.Now += step
		r.loop.Car = must.Get(sim.NewCar(s.plant, s.Values, s.world, r.last.Car, r.loop.Now))
		if k := r.step(); k.Status.Fault != status.Overrun || k.Command.Throttle >= 0 || k.Status.Pose.Dropped > 0 {
			t.Errorf("after %v: %+v", step, k)
		}
		if k := r.run(4*time.Second, staysOnTrack(t, s)); k.Status.Mode != status.Driving {
			t.Errorf("after %v: %+v", step, k)
		}
	}
}

func TestAStuckImuIsSetAside(t *testing.T) {
	for _, yawRate := range []float64{0, 1.5} {
		s := onOval()
		r := s.rig(t)
		r.run(2 * time.Second)
		r.spoilImu = func(m *msgs.Imu) bool { m.AngularVelocity = msgs.Vector3{Z: yawRate}; return true }
		var warned status.Warnings
		k := r.run(15*time.Second, staysOnTrack(t, s), func(k sim.Tick) { warned |= k.Status.Warnings })
		if warned&status.ImuDisagrees == 0 || warned&status.Stalled != 0 || k.Car.VX < 3 {
			t.Errorf("stuck at %g: warnings %q, %+v", yawRate, warned, k)
		}
	}
}

func TestHandoverFromTheRadio(t *testing.T) {
	s := onOval()
	r := s.rig(t)
	r.reports = false
	manually := func(d time.Duration, throttle float64) {
		r.run(d, func(k sim.Tick) {
			r.loop.Car.Command(&msgs.ChassisCommand{Header: msgs.Header{Stamp: msgs.TimeOf(k.Now)}, Throttle: throttle})
			event.Send(r.Pilot, event.ChassisState, k.Now, &msgs.ChassisState{Header: msgs.Header{Stamp: msgs.TimeOf(k.Now)}, Throttle: throttle, ThrottleCommander: "RC",
				ThrottleRelayEnabled: true, AutonomousEnabled: true, RunstopMotionEnabled: true})
			if k.Status.Warnings&status.Stalled != 0 {
				t.Fatalf("a person's standing still was taken for a stall: %+v", k)
			}
		})
	}
	manually(6*time.Second, 0)

	// The person points the car the other way, and drives off.
	r.spoilPose = lose
	manually(3*time.Second, 0)
	r.loop.Car.Place(vehicle.State{X: s.start.X + 6*math.Cos(s.start.Yaw), Y: s.start.Y, Yaw: s.start.Yaw + math.Pi})
	r.spoilPose = nil
	if manually(time.Second, 0); r.last.Status.Mode != status.Driving {
		t.Fatalf("a second after the pose came back: %+v", r.last)
	}
	manually(1500*time.Millisecond, 0.2)

	circuit := s.world.Track.Circuit
	first := circuit.Direction(s.start.X, s.start.Y, s.start.Yaw)
	r.reports = true
	if car := r.run(8 * time.Second).Car; circuit.Direction(car.X, car.Y, car.Yaw) == first || car.VX < 3 {
		t.Errorf("after the handover: %+v", car)
	}
}

func TestABadFirstPoseIsNotBinding(t *testing.T) {
	for name, glitch := range map[string]func(m *msgs.Odometry){
		"frame": func(m *msgs.Odometry) { m.Header.FrameID = "" },
		"yaw":   func(m *msgs.Odometry) { m.Pose.Pose.Orientation = msgs.QuaternionOf(0, 0, onOval().start.Yaw+3) },
	} {
		s := onOval()
		r := s.rig(t)
		r.spoilPose = change(glitch)
		r.step()
		r.spoilPose = nil
		circuit := s.world.Track.Circuit
		car := r.until(t, 4*time.Second, "driving after a bad "+name, faster(3)).Car
		if circuit.Direction(car.X, car.Y, car.Yaw) != circuit.Direction(s.start.X, s.start.Y, s.start.Yaw) {
			t.Errorf("%s: going the wrong way", name)
		}
	}
}

func TestOneBadPoseAmongSparseOnesIsOnlyCounted(t *testing.T) {
	s := onOval()
	s.CarPoseRate = 19.6
	r := s.rig(t)
	n := 0
	r.spoilPose = change(func(m *msgs.Odometry) {
		if n++; n%7 == 0 {
			m.Pose.Pose.Position.X = math.NaN()
		}
	})
	r.run(10*time.Second, func(k sim.Tick) {
		if k.Status.Mode != status.Driving {
			t.Fatalf("%+v", k)
		}
	})
}
