package pilot_test

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

// guessing is a car with nothing to say whether its dead-man switch is held.
const guessing = "dead_man_button=-1 car.ackermann_cmd=false "

// waits fails unless the pilot asks for no more than a crawl for that long, and says why.
func (r *tenth) waits(d time.Duration) {
	r.t.Helper()
	r.run(d, func(k sim.Tick) {
		if k.Status.Mode != status.Driving || k.Status.Warnings != status.Masked || k.Command.Speed < 0 || k.Command.Speed > 0.5 {
			r.t.Fatalf("while masked: %+v", k)
		}
	})
}

// takesOver fails unless the car gathers speed soon and gently, and drives on.
func (r *tenth) takesOver(within time.Duration) {
	r.t.Helper()
	if r.last.Status.SelfTest[status.CheckBraking].Verdict == status.Unknown {
		within += selfTestLimit
	}
	r.until(within, "taking over", func(k sim.Tick) bool {
		if k.Command.Speed > k.Car.VX+1.5 {
			r.t.Fatalf("a leap of the speed: %+v", k)
		}
		return k.Car.VX > 1.2 && !warned(status.Masked)(k)
	})
	r.drives(10 * time.Second)
}

// unchanged fails unless the car is believed to be as it was at one of those times.
func (r *tenth) unchanged(earlier []status.Physical) {
	r.t.Helper()
	now := r.last.Status.Physical
	for _, was := range earlier {
		// The envelope follows the filter by a tick.
		if math.Abs(was.Envelope-now.Envelope) < 0.05 && math.Abs(was.Braking-now.Braking) < 0.05 {
			was.FrictionDoubt, was.Envelope, was.Braking = now.FrictionDoubt, now.Envelope, now.Braking
		}
		if now == was {
			return
		}
	}
	r.t.Errorf("learned while masked: %+v; just before it, %+v", now, earlier[len(earlier)-1])
}

func TestTheDeadManSwitchAtRest(t *testing.T) {
	for name, settings := range map[string]string{"stock": stock, "gym": gym, "7 Hz": "car.filter_rate=7 car.imu=none", "tf": "car.localiser=tf"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newTenth(t, guessing+settings)
			r.loop.Car.DeadMan(true)
			before := r.step().Status.Physical
			r.until(2*time.Second, "the warning", warned(status.Masked))
			if name == "stock" && !testing.Short() {
				r.waits(2 * time.Minute)
			}
			r.waits(15 * time.Second)
			r.unchanged([]status.Physical{before})
			r.loop.Car.DeadMan(false)
			r.takesOver(4 * time.Second)
		})
	}
}

func TestAPersonTakesTheCarInMidLap(t *testing.T) {
	for name, c := range map[string]struct {
		settings string
		speed    float32 // on the joystick
	}{"stock": {stock, 0}, "gym": {gym, 0}, "7 Hz": {"car.filter_rate=7 car.imu=none", 0}, "joystick": {stock, 1.2}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newTenth(t, guessing+c.settings)
			var earlier []status.Physical
			r.spoil = func(event.Event) bool { earlier = append(earlier, r.last.Status.Physical); return true }
			r.onStraight()
			r.spoil = nil
			r.joystick = func() msgs.AckermannDrive { return msgs.AckermannDrive{Speed: c.speed, SteeringAngle: r.alongTrack()} }
			r.until(2*time.Second, "the warning", warned(status.Masked))
			r.run(time.Second)
			r.run(6*time.Second, func(k sim.Tick) {
				if k.Status.Warnings != status.Masked || k.Command.Speed > max(0.5, k.Car.VX) || k.Command.Speed < 0 {
					t.Fatalf("while masked: %+v", k)
				}
			})
			r.unchanged(earlier)
			r.joystick = nil
			r.takesOver(3 * time.Second)
		})
	}
}

// alongTrack is a person's steering: towards the lowest map value a metre ahead.
func (r *tenth) alongTrack() float32 {
	s, best, least := r.last.Car, 0.0, math.Inf(1)
	for bearing := -0.8; bearing <= 0.8; bearing += 0.05 {
		dx, dy := vehicle.Rotate(1, 0, s.Yaw+bearing)
		if value := r.world.Track.Map.At(s.X+dx, s.Y+dy); value < least {
			best, least = bearing, value
		}
	}
	return float32(math.Atan(2 * r.values.Wheelbase * math.Sin(best)))
}

func TestAPoseStuckFromTheStartDoesNotLetTheCarRunAway(t *testing.T) {
	for name, c := range map[string]struct {
		settings string
		farthest float64 // m
		want     status.Fault
	}{"with /odom": {"", 1, status.PoseFrozen}, "with no witness": {"car.odom=none car.imu=none", 2.5, status.Held}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newTenth(t, guessing+c.settings)
			var first *msgs.Odometry
			r.spoil = edit(event.Pose, func(m *msgs.Odometry) {
				if first == nil {
					first = new(*m)
				}
				m.Pose, m.Twist = first.Pose, first.Twist
			})
			k := r.run(90 * time.Second)
			fastest := r.score.Result().MaxSpeed
			t.Logf("%.1f m, at up to %.2f m/s", r.driven, fastest)
			if r.driven > c.farthest || fastest > 1.5 || k.Publish || k.Status.Fault != c.want {
				t.Errorf("it ran away: %+v", r.last.Status)
			}
		})
	}
}

func TestACarWithNoWitnessThatWaitedTooLongDrivesAfterTheGoAhead(t *testing.T) {
	r := newTenth(t, guessing+"car.localiser=mocap car.odom=none car.imu=none")
	r.loop.Car.DeadMan(true)
	r.until(2*time.Second, "the warning", warned(status.Masked))
	r.waits(25 * time.Second)
	r.until(20*time.Second, "held", faulted(status.Held))
	r.run(3 * time.Second)
	r.loop.Car.DeadMan(false)
	event.Tell(r, event.Resume, r.loop.Now, 0)
	r.takesOver(6 * time.Second)
}

func TestAPoseSetWhileMaskedLeavesNoFaultBehind(t *testing.T) {
	r := newTenth(t, guessing+stock)
	r.loop.Car.DeadMan(true)
	r.run(3 * time.Second)
	s := r.loop.Car.State()
	dx, dy := vehicle.Rotate(1.5, 0, s.Yaw)
	s.X, s.Y = s.X+dx, s.Y+dy
	r.loop.Car.Place(s)
	r.run(2 * time.Second)
	r.loop.Car.DeadMan(false)
	r.takesOver(4 * time.Second)
	if fault := r.last.Status.Fault; fault != status.NoFault {
		t.Errorf("driving with the fault %s", fault)
	}
}

// Against a wall or on its back, a car spins its wheels, and someone comes to pick it up.
func TestATenthThatSpunItsWheelsGetsNoSpeedInTheHand(t *testing.T) {
	r := newTenth(t, "")
	s := r.loop.Car.State()
	hold := func(sim.Tick) { r.loop.Car.Place(s) }
	r.spoil = edit(event.Wheels, func(m *msgs.Odometry) { m.Twist.Twist.Linear.X = r.last.Command.Speed })
	r.until(3*time.Second, "pose_frozen", func(k sim.Tick) bool { hold(k); return k.Status.Fault == status.PoseFrozen })
	r.run(3*time.Second, hold)
	dx, dy := vehicle.Rotate(0.01, 0, s.Yaw)
	r.run(4*time.Second, hold, func(k sim.Tick) {
		if s.X, s.Y = s.X+dx, s.Y+dy; k.Command.Speed != 0 {
			t.Fatalf("under power in the hand: %+v", k)
		}
	})
	r.spoil = nil
	r.takesOver(6 * time.Second)
}

func TestAGentlePlanStartsNoRecoveryWhileMasked(t *testing.T) {
	for _, settings := range []string{"max_acceleration=2", "max_acceleration=2 car.speed_lag=0.03 car.speed_ramp=20"} {
		r := newTenth(t, guessing+stock+settings)
		start := r.loop.Car.State()
		r.run(30 * time.Second)
		r.until(time.Minute, "the start", func(k sim.Tick) bool { return math.Hypot(k.Car.X-start.X, k.Car.Y-start.Y) < 0.7 })
		r.loop.Car.DeadMan(true)
		r.run(5 * time.Second)
		r.waits(8 * time.Second)
	}
}

func TestAMotorThatDoesNotStartAtTheCrawlIsGivenAFasterOne(t *testing.T) {
	r := newTenth(t, guessing+stock+"car.speed_floor=0.6 crawl_speed=0.8")
	r.loop.Car.DeadMan(true)
	r.until(2*time.Second, "the warning", warned(status.Masked))
	r.run(5 * time.Second)
	r.loop.Car.DeadMan(false)
	r.takesOver(3 * time.Second)
}

func TestATenthThatIsPutBackStandsForStandTimeAtAnyRateOfPoses(t *testing.T) {
	for _, rate := range []string{"40", "7", "3"} {
		r := newTenth(t, "car.filter_rate="+rate)
		start := r.loop.Car.State()
		off := start
		for dx, dy := vehicle.Rotate(0, 0.1, start.Yaw); r.world.Track.Map.At(off.X-dx, off.Y-dy) <= 1; {
			off.X, off.Y = off.X+dx, off.Y+dy
		}
		r.loop.Car = must.Get(sim.NewCar("physics", r.values, r.world, off, r.loop.Now))
		r.run(time.Second)
		r.loop.Car.Place(start)
		if k := r.run(3 * time.Second); k.Status.Fault != status.NotStanding || r.driven > 0 {
			t.Errorf("at %s Hz: %v after %.2f m", rate, k.Status.Fault, r.driven)
		}
		r.until(1500*time.Millisecond, "driving at "+rate+" Hz", inMode(status.Driving))
	}
}

func TestATargetSpeedOfZeroParksATenth(t *testing.T) {
	r := newTenth(t, stock)
	r.run(5 * time.Second)
	v := r.values
	v.TargetSpeed = 0
	must.Do(r.Handle(event.Event{Kind: event.Tune, Values: &v}))
	k := r.run(5*time.Second, func(k sim.Tick) {
		if !k.Publish || k.Command.Speed != 0 || k.Status.Warnings != 0 {
			t.Fatalf("parked: %+v", k)
		}
	})
	if k.Car.Speed() > 0.01 {
		t.Errorf("still at %.2f m/s", k.Car.Speed())
	}
	must.Do(r.Handle(event.Event{Kind: event.Tune, Values: &r.values}))
	r.takesOver(2 * time.Second)
}

func TestATenthBacksAwayFromAWall(t *testing.T) {
	for _, turn := range []float64{-math.Pi / 2, 1.2, math.Pi / 2} {
		r := newTenth(t, stock)
		s := r.loop.Car.State()
		s.Yaw += turn
		for dx, dy := vehicle.Rotate(0.5, 0, s.Yaw); r.world.Track.Map.At(s.X+dx, s.Y+dy) < 1; {
			s.X, s.Y = s.X+dx/50, s.Y+dy/50
		}
		r.loop.Car.Place(s)
		backward := 0.0
		r.until(25*time.Second, "driving on", func(k sim.Tick) bool {
			backward = max(backward, -k.Car.VX)
			return k.Car.VX > 2
		})
		if contacts := r.score.Result().Contacts; backward < 0.2 || backward > 0.5 || contacts > 0 || r.loop.Stops > 0 {
			t.Errorf("turned by %.1f: backward at %.2f m/s, %d contacts, faults %v", turn, backward, contacts, r.loop.Faults)
		}
	}
}
