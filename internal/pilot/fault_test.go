package pilot_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/nnmodel"
)

func TestSilentUntilAHealthyPose(t *testing.T) {
	r := onOval().rig(t)
	r.spoilPose = change(func(m *msgs.Odometry) { m.Pose.Pose.Position.X = math.NaN() })
	k := r.run(time.Second, func(k sim.Tick) {
		if k.Publish || k.Status.Mode != status.Waiting {
			t.Fatalf("without a pose: %+v", k)
		}
	})
	if k.Status.Fault != status.PoseNonFinite {
		t.Errorf("waiting because of %s", k.Status.Fault)
	}
	r.spoilPose = nil
	if k := r.step(); !k.Publish || k.Status.Mode != status.Driving {
		t.Errorf("with a pose: %+v", k)
	}
}

// One car meets every fault in turn, so each finds it at another place on the track.
func TestEachFaultAtSevenMetresASecond(t *testing.T) {
	for _, withImu := range []bool{true, false} {
		s := onCCRF(t, "network") // the paper's settings need all their samples to stay on the track by themselves
		s.TargetSpeed = 8
		if *full {
			s = forgiving(onCCRF(t, "paper_real"), 0)
		}
		r := s.rig(t)
		if !withImu {
			r.spoilImu = loseImu
		}
		var slowest time.Duration
		var widest, rearward float64
		watch := func(k sim.Tick) {
			widest = max(widest, s.world.Track.Map.At(k.Car.X, k.Car.Y))
			if k.Status.Mode == status.Stopping && k.Command.Throttle < 0 {
				rearward = min(rearward, k.Car.VX)
			}
		}
		for _, fault := range poseFaults {
			r.until(t, time.Minute, "7 m/s before "+fault.name, func(k sim.Tick) bool { watch(k); return k.Car.VX > 7 })
			r.spoilPose = fault.spoil
			k := r.until(t, 140*time.Millisecond, "stopping on "+fault.name, inMode(status.Stopping))
			slowest = max(slowest, k.Now-r.goodAt)
			if k.Status.Fault != fault.want || k.Command.Throttle > 0 || k.Command.FrontBrake <= 0 {
				t.Errorf("%s: fault %s, command %+v", fault.name, k.Status.Fault, k.Command)
			}
			r.run(1400*time.Millisecond, watch, func(k sim.Tick) {
				if k.Command.Throttle > 0 {
					t.Fatalf("%s: under power: %+v", fault.name, k)
				}
			})
			r.spoilPose = nil
			r.run(500*time.Millisecond, watch)
			r.until(t, 5*time.Second, "driving on after "+fault.name, inMode(status.Driving))
			if widest > 1 || rearward < 0 {
				t.Fatalf("%s, IMU %t: reached map value %.2f and %.2f m/s", fault.name, withImu, widest, rearward)
			}
		}
		t.Logf("IMU %t: braking within %v of the last good pose; highest map value %.2f", withImu, slowest, widest)
	}
}

func TestOneBadPoseIsOnlyCounted(t *testing.T) {
	r := onOval().rig(t)
	r.until(t, 5*time.Second, "3 m/s", faster(3))
	for i, fault := range poseFaults[1:] {
		r.spoilPose = func(m, good *msgs.Odometry) bool {
			r.spoilPose = nil
			return fault.spoil(m, good)
		}
		k := r.run(200*time.Millisecond, func(k sim.Tick) {
			if k.Status.Mode != status.Driving {
				t.Fatalf("%s: %+v", fault.name, k.Status)
			}
		})
		if k.Status.Pose.Dropped != uint64(i+1) {
			t.Errorf("%s: %d dropped, want %d", fault.name, k.Status.Pose.Dropped, i+1)
		}
	}
}

func TestStopsWithoutReversingThenFallsSilentThenResumes(t *testing.T) {
	for _, speed := range []float64{0.2, 1.6, 4} {
		for _, spoilImu := range []func(*msgs.Imu) bool{nil, loseImu} {
			r := onOval().rig(t)
			r.until(t, 5*time.Second, "speed", faster(speed))
			r.spoilPose, r.spoilImu = lose, spoilImu
			k := r.until(t, 4*time.Second, "silence", func(k sim.Tick) bool {
				if k.Car.VX < -0.05 {
					t.Fatalf("from %g m/s: reversing: %+v", speed, k)
				}
				return !k.Publish
			})
			if k.Car.Speed() > 0.1 || k.Status.Mode != status.Stopped {
				t.Errorf("from %g m/s: silent at %.2f m/s, %s", speed, k.Car.Speed(), k.Status.Mode)
			}
			silent := r.run(3 * time.Second)
			r.spoilPose = nil
			k = r.until(t, time.Second, "resuming", func(k sim.Tick) bool { return k.Publish })
			if wait := k.Now - silent.Now; wait < 500*time.Millisecond || wait > 560*time.Millisecond {
				t.Errorf("resumed after %v", wait)
			}
		}
	}
}

func TestRunstop(t *testing.T) {
	r := onOval().rig(t)
	r.until(t, 5*time.Second, "3 m/s", faster(3))
	r.runstop("box", false)
	r.runstop("joystick", true)
	if k := r.step(); k.Status.Fault != status.Runstop || k.Command.Throttle > 0 || k.Command.FrontBrake <= 0 {
		t.Fatalf("the tick after a runstop: %+v", k)
	}
	r.until(t, 1900*time.Millisecond, "stopped", inMode(status.Stopped))
	r.runstop("box", true)
	r.until(t, 560*time.Millisecond, "driving once it is lifted", inMode(status.Driving))

}

func TestManualResume(t *testing.T) {
	s := onOval()
	s.AutoResume = false
	r := s.rig(t)
	r.run(time.Second)
	r.spoilPose = lose
	r.run(time.Second)
	event.Tell(r, event.Resume, 0, 0) // too early to count
	r.step()
	r.spoilPose = nil
	if k := r.run(3 * time.Second); k.Publish || !k.Status.Healthy {
		t.Fatalf("without a go-ahead: %+v", k)
	}
	event.Tell(r, event.Resume, 0, 0)
	if k := r.step(); k.Status.Mode != status.Driving {
		t.Errorf("after the go-ahead: %+v", k)
	}
}

func TestOffTheTrackItStaysStopped(t *testing.T) {
	s := onOval()
	onTrack := s.start
	dx, dy := vehicle.Rotate(0, 3, s.start.Yaw)
	s.start.X, s.start.Y = s.start.X+dx, s.start.Y+dy
	r := s.rig(t)
	k := r.run(3*time.Second, func(k sim.Tick) {
		if k.Command.Throttle != 0 {
			t.Fatalf("off the track: %+v", k)
		}
	})
	if k.Publish || k.Status.Fault != status.NoPath {
		t.Errorf("off the track: %+v", k)
	}
	r.loop.Car.Place(onTrack)
	r.until(t, 6*time.Second, "driving once put back", faster(2))
}

func TestADeadEndStopsTheCar(t *testing.T) {
	s := onOval()
	s.TrackThreshold, s.start.VX = 0.01, 5 // no rollout can keep so close to the centerline
	r := s.rig(t)
	if k := r.until(t, 600*time.Millisecond, "stopping", inMode(status.Stopping)); k.Status.Fault != status.NoPath {
		t.Errorf("fault %s", k.Status.Fault)
	}
}

func TestADivergingModelNeverReachesTheChassis(t *testing.T) {
	s := onOval()
	s.world.Model = must.Get(nnmodel.New([]nnmodel.Layer{{
		Inputs: 6, Outputs: 4, Weights: slices.Repeat([]float64{1e4}, 24), Biases: make([]float64, 4),
	}}))
	r := s.rig(t)
	k := r.run(3*time.Second, func(k sim.Tick) {
		if k.Command.Throttle != 0 || !(math.Abs(k.Command.Steering) <= 1) {
			t.Fatalf("command %+v", k.Command)
		}
	})
	if k.Status.Fault != status.PlanNonFinite {
		t.Errorf("fault %s", k.Status.Fault)
	}
}

func TestAFlatCostLeavesThePlanAlone(t *testing.T) {
	s := onOval()
	s.world.Track = track.FromMap(must.Get(costmap.New(-50, -50, 1, 100, 100, make([]float32, 100*100))))
	s.SpeedWeight, s.SlipWeight = 0, 0
	s.rig(t).run(5*time.Second, func(k sim.Tick) {
		if !k.Publish || k.Command.Throttle != 0 || k.Command.Steering != 0 {
			t.Fatalf("%+v", k)
		}
	})
}

func TestSamplesAreShedUntilTicksFit(t *testing.T) {
	s := onOval()
	s.Samples, s.Horizon = 1024, 20
	r := s.rig(t)
	costing := func(perSample time.Duration) func(sim.Tick) {
		return func(k sim.Tick) { event.Tell(r, event.Took, 0, time.Duration(k.Status.Samples)*perSample) }
	}
	r.step()
	event.Tell(r, event.Took, 0, 35*time.Millisecond)
	if k := r.step(); k.Status.Planned || !k.Publish || k.Status.Samples != 1024 {
		t.Errorf("after one slow tick: %+v", k.Status)
	}
	k := r.run(time.Second, costing(50*time.Microsecond))
	if n := k.Status.Samples; n < 200 || n > 360 || k.Status.Warnings != status.SamplesShed || k.Status.Mode != status.Driving {
		t.Errorf("where 400 samples fill the period: %+v", k.Status)
	}
	if k = r.run(1500*time.Millisecond, costing(time.Microsecond)); k.Status.Samples != 1024 || k.Status.Warnings != 0 {
		t.Errorf("once ticks are quick again: %+v", k.Status)
	}
	k = r.until(t, 240*time.Millisecond, "stopping where none fit", func(k sim.Tick) bool {
		costing(time.Millisecond)(k)
		return k.Status.Mode == status.Stopping
	})
	if k.Status.Fault != status.Overrun {
		t.Errorf("fault %s", k.Status.Fault)
	}
}

// The network is the plant, so playing the plan must lead along the planned path.
func TestALateTickPlaysThePlanAtTheRightStep(t *testing.T) {
	s := onOval()
	s.plant = "model"
	r := s.rig(t)
	r.run(time.Second)
	path := r.Path(nil)
	event.Tell(r, event.Took, 0, 3*pilot.Period)
	r.loop.Now += 2 * pilot.Period
	u := r.step().Command
	got := s.world.Model.Step(nnmodel.State(path[3]), u.Steering, u.Throttle, s.TimeStep)
	if math.Hypot(got.VX-path[4].VX, got.YawRate-path[4].YawRate) > 1e-9 {
		t.Errorf("command %+v is not the plan's fourth", u)
	}

	r.loop.Now += 300 * time.Millisecond
	if k := r.step(); k.Status.Fault != status.Overrun || k.Command.Throttle > 0 {
		t.Errorf("after the chassis has timed out: %+v", k)
	}
}

func TestALateTickDoesNotStartARecovery(t *testing.T) {
	s := onOval()
	s.plant, s.Horizon, s.Samples = "model", 10, 32
	// At rest, facing the edge, with just enough room.
	s.start.Yaw += math.Pi / 2
	dx, dy := vehicle.Rotate(1, 0, s.start.Yaw)
	for s.world.Track.Map.At(s.start.X+0.72*dx, s.start.Y+0.72*dy) < 1 {
		s.start.X, s.start.Y = s.start.X+0.01*dx, s.start.Y+0.01*dy
	}
	r := s.rig(t)
	r.until(t, time.Second, "a plan that stays on the track", func(k sim.Tick) bool { return k.Status.OnTrack > 0 })
	event.Tell(r, event.Took, 0, pilot.Period+time.Millisecond)
	if late, next := r.step().Status, r.step().Status; late.Planned || !next.Planned || next.Warnings&status.Stalled != 0 {
		t.Errorf("the late tick: %+v; the next: %+v", late, next)
	}
}

func TestARewoundClockStartsAfresh(t *testing.T) {
	s := onOval()
	r := s.rig(t)
	r.run(3 * time.Second)
	r.loop = must.Get(sim.New(s.plant, s.Values, s.world, s.start, r))
	k := r.run(time.Second, func(k sim.Tick) {
		if k.Status.Mode != status.Driving || stamp(k) != k.Now {
			t.Fatalf("%+v", k)
		}
	})
	if k.Status.Pose.Dropped+k.Status.Imu.Dropped > 0 {
		t.Errorf("%+v", k.Status)
	}
}
