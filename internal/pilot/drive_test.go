package pilot_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/kernel"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

// cleanLaps returns the result of laps with no excursion, stop, dropped pose or warning.
func (r *rig) cleanLaps(t *testing.T, laps int) (meanLap float64, result sim.Result) {
	t.Helper()
	result, err := r.loop.Run(t.Context(), laps, func(k sim.Tick) {
		if k.Status.Warnings != 0 || k.Status.Pose.Dropped > 0 || k.Status.Mode > status.Driving {
			t.Fatalf("%+v", k)
		}
	})
	if err != nil || result.OffTrack > 0 {
		t.Fatalf("%+v, %v", result, err)
	}
	return stat.Mean(result.Laps, nil), result
}

// The figures are those of an independent implementation in C.
func TestLapsMatchTheReference(t *testing.T) {
	for _, want := range []struct {
		samples, laps           int
		stepSize, lap, steering float64
	}{{1920, 1, 1, 27.4, 0.16}, {64, 3, 1, 28.8, 0.69}, {64, 3, 0.6, 29.1, 0.48}} {
		s := onCCRF(t, "paper_real")
		s.plant, s.Samples, s.StepSize, s.Threads = "model", want.samples, want.stepSize, 2
		lap, result := s.rig(t).cleanLaps(t, want.laps)
		if math.Abs(lap/want.lap-1) > 0.04 || math.Abs(result.SteeringStepRMS/want.steering-1) > 0.04 {
			t.Errorf("got %+v, want %+v", result, want)
		}
	}
}

func TestDelayAndSlowPosesCostLittle(t *testing.T) {
	s := forgiving(onCCRF(t, "paper_real"), 256)
	s.CarDelay = 0
	prompt, _ := s.rig(t).cleanLaps(t, 1)

	delayed := s
	delayed.CarDelay, delayed.ActuatorDelay = 0.1, 0.1
	compensated, _ := delayed.rig(t).cleanLaps(t, 1)

	s.CarPoseRate, s.CarPoseDelay = 20, 0.06
	sparse, _ := s.rig(t).cleanLaps(t, 1)

	t.Logf("no delay %.2f s; 100 ms compensated %.2f s; poses at 20 Hz and 60 ms late %.2f s", prompt, compensated, sparse)
	if math.Abs(compensated/prompt-1) > 0.03 {
		t.Error("compensated laps differ by more than 3%")
	}
}

func TestTheImuCarriesThePoseForward(t *testing.T) {
	worstError := func(spoilImu func(*msgs.Imu) bool) (position, yawRate, roll float64) {
		s := onOval()
		s.CarPoseRate, s.CarPoseDelay, s.CarNoise, s.CarSteeringGain = 20, 0.06, 0, 1.3
		r := s.rig(t)
		r.spoilImu = spoilImu
		r.run(time.Second)
		r.run(4*time.Second, func(k sim.Tick) {
			believed := k.Status.State
			position = max(position, math.Hypot(believed.X-k.Car.X, believed.Y-k.Car.Y))
			yawRate, roll = max(yawRate, math.Abs(believed.YawRate-k.Car.YawRate)), max(roll, math.Abs(believed.Roll-k.Car.Roll))
		})
		return position, yawRate, roll
	}
	if position, yawRate, roll := worstError(nil); position > 0.005 || yawRate > 0.005 || roll > 0.002 {
		t.Errorf("off by %g m, %g rad/s and %g rad of roll", position, yawRate, roll)
	}
	if position, yawRate, _ := worstError(loseImu); position > 0.1 || yawRate < 0.05 {
		t.Errorf("on the model alone, off by %g m and %g rad/s", position, yawRate)
	}
}

func commands(r *rig, d time.Duration) string {
	var all strings.Builder
	r.run(d, func(k sim.Tick) { fmt.Fprintln(&all, k.Command.Steering, k.Command.Throttle) })
	return all.String()
}

func TestASeedGivesTheSameCommandsOnAnyThreadCount(t *testing.T) {
	for _, k := range kernel.Available() {
		s := onOval()
		s.Kernel, s.Samples, s.Horizon = k.Name, 700, 8
		want := commands(s.rig(t), 300*time.Millisecond)
		for _, s.Threads = range []int{2, 3, 16} {
			if commands(s.rig(t), 300*time.Millisecond) != want {
				t.Errorf("%s: %d threads differ from one", k.Name, s.Threads)
			}
		}
		s.Seed++
		if commands(s.rig(t), 300*time.Millisecond) == want {
			t.Errorf("%s: the seed makes no difference", k.Name)
		}
	}
}

func TestEitherSignOfAQuaternionDrivesAlikeThroughPi(t *testing.T) {
	plain, flipped := onOval().rig(t), onOval().rig(t)
	flip := false
	flipped.spoilPose = change(func(m *msgs.Odometry) {
		if q := &m.Pose.Pose.Orientation; flip {
			*q = msgs.Quaternion{X: -q.X, Y: -q.Y, Z: -q.Z, W: -q.W}
		}
		flip = !flip
	})
	if commands(plain, 18*time.Second) != commands(flipped, 18*time.Second) {
		t.Error("q and -q give different commands")
	}
	if k := flipped.last; math.Abs(k.Car.Yaw-onOval().start.Yaw) < 2*math.Pi || k.Status.Pose.Dropped > 0 {
		t.Errorf("want a full turn and no dropped pose: %+v", k)
	}
}

func TestATickAllocatesNothing(t *testing.T) {
	for _, profile := range []string{"race", "network_race"} {
		t.Run(profile, func(t *testing.T) { allocatesNothing(t, profile) })
	}
}

func allocatesNothing(t *testing.T, profile string) {
	t.Helper()
	s := newScenario(profile, "builtin", "builtin:oval", "")
	s.Threads = 2
	p := must.Get(pilot.New(s.Values, s.world))
	defer p.Close()
	loop := must.Get(sim.New(s.plant, s.Values, s.world, s.start, p))
	if n := testing.AllocsPerRun(150, func() { loop.Step() }); n != 0 {
		t.Errorf("driving: %g allocations", n)
	}
	if n := testing.AllocsPerRun(50, func() { p.Tick(loop.Now); loop.Now += pilot.Period }); n != 0 {
		t.Errorf("stopping: %g allocations", n)
	}
}

func TestTuneKeepsThePlan(t *testing.T) {
	s := onOval()
	r := s.rig(t)
	r.run(2 * time.Second)
	before := fmt.Sprint(r.Path(nil))
	s.TargetSpeed, s.Lambda = 2, 4
	if err := r.Handle(event.Event{Kind: event.Tune, Values: &s.Values}); err != nil || fmt.Sprint(r.Path(nil)) != before {
		t.Fatalf("error %v, or the plan changed", err)
	}
	if speed := r.run(3 * time.Second).Car.Speed(); math.Abs(speed-2) > 0.7 {
		t.Errorf("%.1f m/s with a target of 2", speed)
	}
	s.Horizon++
	if err := r.Handle(event.Event{Kind: event.Tune, Values: &s.Values}); err == nil || !strings.Contains(err.Error(), "horizon") {
		t.Errorf("changing the horizon: %v", err)
	}
}

func TestAnImuThatIsUpsideDownIsNamedAndNothingElseIs(t *testing.T) {
	for want, mistake := range map[status.Warnings]func(s *scenario, car *params.Values){
		status.ImuUpsideDown: func(_ *scenario, car *params.Values) { car.ImuMounting = "z_up" },
		0:                    func(s *scenario, car *params.Values) { s.TwistFrame, car.TwistFrame = "body", "body" },
	} {
		s := onOval()
		car := s.Values
		mistake(&s, &car)
		var got status.Warnings
		r := s.mismatched(t, car)
		if r.run(8*time.Second, func(k sim.Tick) { got |= k.Status.Warnings }); got != want || r.loop.Stops > 0 {
			t.Errorf("warnings %q, want %q; faults %v", got, want, r.loop.Faults)
		}
	}
}

func TestLosingTheImuOnlyWarns(t *testing.T) {
	r := onOval().rig(t)
	r.run(time.Second)
	r.spoilImu = func(m *msgs.Imu) bool { m.AngularVelocity.Z = math.NaN(); return true }
	if k := r.run(4 * time.Second); k.Status.Warnings != status.ImuAbsent || k.Status.Mode != status.Driving || k.Car.VX < 3 {
		t.Errorf("%+v", k)
	}
}

// The spin happens while the pilot is blind, as it would in the worst case.
func TestAfterASpinTheCarGoesOnTheRightWay(t *testing.T) {
	t.Run("oval", func(t *testing.T) { spinAndRecover(t, onOval()) })
	t.Run("CCRF", func(t *testing.T) { spinAndRecover(t, onCCRF(t, "paper_real")) })
}

func spinAndRecover(t *testing.T, s scenario) {
	t.Helper()
	for _, turn := range []float64{0, 1.6, -1.6, 2.5, -2.5, math.Pi} {
		r := s.rig(t)
		r.run(600 * time.Millisecond)
		r.spoilPose = lose
		at := r.until(t, 3*time.Second, "stopped", inMode(status.Stopped)).Car
		r.loop.Car.Place(vehicle.State{X: at.X, Y: at.Y, Yaw: at.Yaw + turn})
		r.spoilPose = nil

		circuit := s.world.Track.Circuit
		from, _, _ := circuit.Locate(s.start.X, s.start.Y)
		direction := circuit.Direction(s.start.X, s.start.Y, s.start.Yaw)
		began := r.last.Now
		r.until(t, 30*time.Second, fmt.Sprintf("10 m on, after turning by %g on %s", turn, s.Costmap), func(k sim.Tick) bool {
			here, _, _ := circuit.Locate(k.Car.X, k.Car.Y)
			gained := math.Remainder(direction*(here-from), circuit.Length())
			if gained < -10 || s.world.Track.Map.At(k.Car.X, k.Car.Y) > 1 {
				t.Fatalf("turned by %g on %s: %.1f m on: %+v", turn, s.Costmap, gained, k)
			}
			return gained > 10
		})
		t.Logf("turned by %.1f: 10 m on after %v", turn, r.last.Now-began)
	}
}
