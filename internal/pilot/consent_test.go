package pilot_test

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// These are about what the default settings must never do: drive without consent, or blind.

// stands fails unless the car asks for no speed for that long, and ends on that fault.
func (r *tenth) stands(d time.Duration, why status.Fault) {
	r.t.Helper()
	k := r.run(d, func(k sim.Tick) {
		if k.Command.Speed != 0 {
			r.t.Fatalf("under power: %+v", k)
		}
	})
	if k.Status.Fault != why || k.Car.Speed() > 0.05 {
		r.t.Fatalf("want the car at rest on %s: %+v", why, k)
	}
}

func without(kind event.Kind) func(event.Event) bool {
	return func(e event.Event) bool { return e.Kind != kind }
}

func TestATenthDrivesOnlyWhileTheButtonIsHeld(t *testing.T) {
	newTenth(t, "car.dead_man=no_pad").stands(3*time.Second, status.JoyAbsent)
	newTenth(t, "car.dead_man=released").stands(3*time.Second, status.DeadManReleased)
	newTenth(t, "car.dead_man=no_pad dead_man_button=-1").until(time.Second, "driving", faster(0.3))

	r := newTenth(t, "")
	r.onStraight()
	r.spoil = without(event.Joy)
	r.until(300*time.Millisecond, "the fault", faulted(status.JoyAbsent))
	r.stands(3*time.Second, status.JoyAbsent)
}

func TestACarThatHasProvedItselfLaunches(t *testing.T) {
	s := newScenario("roboracer_race", "", "builtin:indoor", "")
	r := tenthOf(t, s, "")
	r.run(30 * time.Second)
	r.loop.Car.DeadMan(true)
	r.run(2 * time.Second)
	r.loop.Car.Place(s.start)
	r.run(4 * time.Second) // the pad's stop, which does not steer, may have ended off the track
	r.stands(time.Second, status.DeadManReleased)
	r.loop.Car.DeadMan(false)
	pressed := r.last.Now
	r.until(time.Second, "2 m/s", faster(2))
	t.Logf("2 m/s after %v, of which the multiplexer blocks for up to 0.2 s", r.last.Now-pressed)
}

func TestACarThatShouldHaveALidarWaitsForItsFirstScan(t *testing.T) {
	newTenth(t, "use_scan=true car.lidar=false").stands(3*time.Second, status.ScanAbsent)

	r := onOval().rig(t)
	event.Tell(r, event.ScanPublishers, r.loop.Now, 1)
	r.waits(t, 2*time.Second, status.ScanAbsent)
}

func TestEveryPlannerBrakesForWhatTheLidarShows(t *testing.T) {
	noCircuit := newScenario("default", "builtin", "builtin:oval", "")
	noCircuit.world.Track = track.FromMap(noCircuit.world.Track.Map)
	noCircuit.world.Track.Circuit = nil
	for name, s := range map[string]scenario{"network": newScenario("network", "builtin", "builtin:oval", ""), "paper": onOval(), "no circuit": noCircuit} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s.set("car.lidar=true car.wall=true car.wall_at=0.12")
			if name != "no circuit" {
				s.CarWallAt = 0.62
			}
			r := &rig{Pilot: must.Get(pilot.New(s.Values, s.world)), reports: true}
			t.Cleanup(r.Close)
			r.loop = must.Get(sim.New(s.plant, s.Values, onOval().world, s.start, r))
			score := sim.NewScore(onOval().world.Track, s.Vehicle)
			score.Watch(r.loop.Car.Scene())
			k := r.run(25*time.Second, func(k sim.Tick) { score.Observe(k.Now, k.Car, k.Command) })
			if got := score.Result(); got.ObstacleContacts > 0 || got.MaxSpeed < 1.5 || k.Status.Fault != status.TrackBlocked {
				t.Errorf("%+v, and ends on %s", got, k.Status.Fault)
			}
		})
	}
}

func TestASecondControllerKeepsTheCarFromStartingButStopsNone(t *testing.T) {
	r := onOval().rig(t)
	event.Tell(r, event.Commanders, r.loop.Now, 1)
	r.waits(t, 2*time.Second, status.SecondController)
	event.Tell(r, event.Commanders, r.loop.Now, 0)
	r.drivesOn(t, time.Second)
	event.Tell(r, event.Commanders, r.loop.Now, 1)
	if k := r.run(time.Second); k.Status.Mode != status.Driving {
		t.Errorf("%+v", k)
	}
}

func TestAControllerForASimulatorSendsARealCarNothing(t *testing.T) {
	r := newTenth(t, stock+"dead_man_button=-1")
	event.Tell(r, event.RealMux, r.loop.Now, 1)
	r.run(3*time.Second, func(k sim.Tick) {
		if k.Publish || k.Status.Fault != status.RealMux {
			t.Fatalf("%+v", k)
		}
	})
}

func TestAComputerThatMissesTicksSlowsTheCar(t *testing.T) {
	s := onCCRF(t, "network_race")
	r, speed, warned := s.rig(t), 0.0, status.Warnings(0)
	for n := range 1500 {
		k := r.step()
		staysOnTrack(t, s)(k)
		if n > 500 {
			speed, warned = max(speed, k.Car.Speed()), warned|k.Status.Warnings
		}
		if n%100 == 99 { // 4% of the ticks, four at a time
			r.loop.Now += 4 * pilot.Period
		}
	}
	if speed > 0.77*s.TargetSpeed || warned != status.TicksMissed {
		t.Errorf("up to %.1f m/s, with warnings [%v]", speed, warned)
	}
}

func TestListeningLearnsTheCarAndSendsNothing(t *testing.T) {
	r := newTenth(t, "listen_only=true")
	r.joystick = func() msgs.AckermannDrive { return msgs.AckermannDrive{Speed: 2.5, SteeringAngle: r.alongTrack()} }
	k := r.run(20*time.Second, func(k sim.Tick) {
		if k.Publish || k.Message != nil {
			t.Fatalf("%+v", k)
		}
	})
	if s := &k.Status; k.Command.Speed < 1 || s.Envelope < 3 || s.SelfTest[status.CheckSteeringTrim].Verdict != status.Valid || r.loop.Stops > 0 {
		t.Errorf("%+v", k)
	}
}

func TestTheDirectionIsKept(t *testing.T) {
	way := func(r *tenth) float64 {
		return r.world.Track.Circuit.Direction(r.last.Car.X, r.last.Car.Y, r.last.Car.Yaw)
	}
	var ways []float64
	for _, direction := range []string{"clockwise", "anticlockwise"} {
		r := newTenth(t, "direction="+direction)
		r.until(40*time.Second, "racing "+direction, faster(2.5))
		r.untouched()
		ways = append(ways, way(r))
	}
	if ways[0] == ways[1] {
		t.Error("both directions are the same")
	}

	// A person lets go of the switch when the car spins.
	r := newTenth(t, "car.incident=spun car.incident_time=12")
	r.run(12 * time.Second)
	before := way(r)
	r.run(500 * time.Millisecond)
	r.loop.Car.DeadMan(true)
	r.run(4 * time.Second)
	r.loop.Car.DeadMan(false)
	if r.until(40*time.Second, "racing again", faster(2.5)); way(r) != before {
		t.Error("after a spin the car races against the traffic")
	}
}

func TestACarThatIsPickedUpGetsNoSpeedUntilItHasStood(t *testing.T) {
	for name, c := range map[string]struct {
		settings string
		lifted   float64 // s
	}{
		"at speed": {"car.incident=picked_up", 8}, "with no IMU": {"car.incident=picked_up car.imu=none", 8},
		"blocked": {"car.incident=blocked", 9}, "blocked, with no IMU": {"car.incident=blocked car.imu=none", 9},
		"with no wheel speed": {"car.incident=picked_up car.localiser=mocap car.odom=none", 8},
		"while guessing":      {guessing + "car.incident=blocked", 9}, "in the self-test": {"car.incident=picked_up car.incident_time=1", 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newTenth(t, c.settings)
			r.run(20*time.Second, func(k sim.Tick) {
				const carried, standing = 3, 2 // s
				if since := k.Elapsed().Seconds() - c.lifted; since > 0.5 && since < carried+standing && k.Command.Speed != 0 {
					t.Fatalf("%.2f s after it was lifted: %+v", since, k)
				}
			})
			if r.untouched(); r.values.CarImu != "none" && r.last.Car.VX < 1 {
				t.Errorf("it does not drive on: %+v", r.last)
			}
		})
	}
}

func TestABlockedCarIsHeldAndNotMasked(t *testing.T) {
	r := newTenth(t, "")
	r.prove()
	at := r.loop.Car.State()
	r.until(3*time.Second, "held", func(k sim.Tick) bool {
		r.loop.Car.Place(vehicle.State{X: at.X, Y: at.Y, Yaw: at.Yaw})
		return k.Status.Fault == status.Held
	})
	if r.warnings&status.Masked != 0 {
		t.Errorf("warnings [%v]", r.warnings)
	}
}

func TestAFlickeringSwitchTeachesNothingFalse(t *testing.T) {
	steady := newTenth(t, "").run(30 * time.Second).Status.DriveGain
	for _, settings := range []string{"", "dead_man_button=-1", guessing} {
		r := newTenth(t, "car.dead_man=flickering "+settings)
		k := r.run(40 * time.Second)
		if gain := k.Status.DriveGain; gain < 0.8*min(steady, 5) || r.score.Result().MaxSpeed > 1.1*r.values.TargetSpeed {
			t.Errorf("%q: a drive gain of %.1f for %.1f, and up to %.2f m/s", settings, gain, steady, r.score.Result().MaxSpeed)
		}
		r.untouched()
	}
}

func TestAMemoryShortensTheSelfTestButHidesNoChange(t *testing.T) {
	s := newScenario("roboracer", "", "builtin:indoor", "")
	remember := func(settings string) scenario {
		r, with := tenthOf(t, s, settings), s
		r.run(25 * time.Second)
		with.world.Memory = memory.New(&r.values)
		r.Remember(with.world.Memory)
		return with
	}
	took := func(r *tenth) time.Duration { r.prove(); return r.last.Elapsed() }
	healthy := remember("")
	if cold, warm := took(tenthOf(t, s, "")), took(tenthOf(t, healthy, "")); warm > cold-300*time.Millisecond {
		t.Errorf("%v with a memory, and %v without", warm, cold)
	}
	tenthOf(t, healthy, "car.steering_fault=reversed").until(3*time.Second, "the fault", faulted(status.SteeringSign))

	// The speed's gain was wrong when the memory was saved, and has been corrected since.
	for _, scale := range []string{"0.5", "2"} {
		r := tenthOf(t, remember("car.speed_scale="+scale), "")
		if r.drives(20 * time.Second); r.score.Result().MaxSpeed > 1.1*r.values.TargetSpeed {
			t.Errorf("up to %.2f m/s after a gain of %s", r.score.Result().MaxSpeed, scale)
		}
	}
}

func TestAMendedCarIsTestedAgainAtTheResumeService(t *testing.T) {
	r := newTenth(t, "car.steering_fault=reversed")
	r.until(3*time.Second, "the fault", faulted(status.SteeringSign))
	r.run(2 * time.Second)
	r.values.CarSteeringFault = "none"
	r.loop.Car = must.Get(sim.NewCar("physics", r.values, r.world, r.last.Car, r.loop.Now))
	r.stands(3*time.Second, status.SteeringSign)
	event.Tell(r, event.Resume, r.loop.Now, 0)
	r.prove()
	r.drives(10 * time.Second)
}

func TestAServoThatDiesInMidRunIsNamed(t *testing.T) {
	for _, profile := range []string{"default", "network"} {
		s := newScenario(profile, "builtin", "builtin:oval", "")
		s.set("car.incident=servo_dies car.incident_time=4 target_speed=3")
		s.rig(t).until(t, 15*time.Second, "steering_dead with "+profile, faulted(status.SteeringDead))
	}
}

func TestANetworkStopsOnReversedWiringUntouched(t *testing.T) {
	for settings, want := range map[string]status.Fault{"car.steering_fault=reversed": status.SteeringSign, "car.motor_reversed=true": status.MotorReversed} {
		for seed := range 4 {
			s := newScenario("network", "builtin", "builtin:oval", "")
			s.Seed, s.Samples = seed, 64
			s.set(settings)
			if d := s.drive(); d.fault != want || d.Contacts > 0 {
				t.Errorf("%s, seed %d: ends on %s after %d contacts; %s", settings, seed, d.fault, d.Contacts, &d)
			}
		}
	}
}

func TestABlindStopOnTheRearBrakeAloneDoesNotSlide(t *testing.T) {
	s := unknownCar(t, "race", "builtin")
	s.set("dynamics=physics samples=32 car.grip=0.7 car.front_brake=0")
	for _, at := range []time.Duration{55200 * time.Millisecond, 58600 * time.Millisecond} {
		r, score, slip := s.rig(t), sim.NewScore(s.world.Track, s.Vehicle), 0.0
		r.run(at)
		r.spoilPose = lose
		r.run(6*time.Second, func(k sim.Tick) {
			if score.Observe(k.Now, k.Car, k.Command); k.Car.Speed() > 1 {
				slip = max(slip, math.Abs(math.Atan2(k.Car.VY, k.Car.VX))*180/math.Pi)
			}
		})
		if slip > 20 || score.Result().Contacts > 0 {
			t.Errorf("after %v: a slide of %.0f°, and %d contacts", at, slip, score.Result().Contacts)
		}
	}
}

func TestTheRacingProfilesKeepTheOutlineInsideCCRF(t *testing.T) {
	for _, profile := range []string{"race", "network_race"} {
		s := onCCRF(t, profile)
		s.Samples = 256
		got := must.Get(s.rig(t).loop.Run(t.Context(), 2, func(sim.Tick) {}))
		if t.Logf("%s: %v", profile, got.Laps); got.Contacts > 0 {
			t.Errorf("%s: %+v", profile, got)
		}
	}
}
