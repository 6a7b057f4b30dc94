package pilot_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

// These are about who may let the car drive.

func noThrottle(t *testing.T) func(sim.Tick) {
	t.Helper()
	return func(k sim.Tick) {
		if k.Command.Throttle > 0 {
			t.Fatalf("under power: %+v", k)
		}
	}
}

// waits checks that the car gets no throttle for that long, and ends silent for that reason.
func (r *rig) waits(t *testing.T, d time.Duration, why status.Fault, meanwhile ...func(sim.Tick)) {
	t.Helper()
	if k := r.run(d, append(meanwhile, noThrottle(t))...); k.Publish || k.Status.Fault != why {
		t.Fatalf("want silence for %s: %+v", why, k)
	}
}

func (r *rig) resume() { event.Tell(r, event.Resume, r.loop.Now, 0) }

func (r *rig) drivesOn(t *testing.T, within time.Duration) {
	t.Helper()
	r.until(t, within, "driving", inMode(status.Driving))
	r.prove(t)
	r.until(t, 4*time.Second, "moving", faster(2))
}

func TestARunstopOutlivesItsSender(t *testing.T) {
	for name, release := range map[string]func(*rig){
		"true":   func(r *rig) { r.runstop("box", true) },
		"resume": (*rig).resume,
	} {
		t.Run(name, func(t *testing.T) {
			r := onOval().rig(t)
			r.drivesOn(t, time.Second)
			r.runstop("box", false)
			r.runstop("another", true)
			r.waits(t, 10*time.Second, status.Runstop)
			release(r)
			r.drivesOn(t, 600*time.Millisecond)
		})
	}
}

func TestAGoAheadDoesNotOverruleALiveRunstop(t *testing.T) {
	r := onOval().rig(t)
	for range 5 {
		r.runstop("box", false)
		r.waits(t, time.Second, status.Runstop, func(sim.Tick) { r.resume() })
	}
}

func TestMoreRunstopsThanCanBeNamedStillHold(t *testing.T) {
	r := onOval().rig(t)
	for n := range 17 {
		r.runstop(fmt.Sprint(n), false)
	}
	for n := range 16 {
		r.runstop(fmt.Sprint(n), true)
	}
	r.waits(t, 4*time.Second, status.Runstop)
	r.resume()
	r.drivesOn(t, time.Second)
}

func TestASilentRunstopPublisherIsGivenTimeToSpeak(t *testing.T) {
	r := onOval().rig(t)
	event.Tell(r, event.Unheard, r.loop.Now, 1)
	r.waits(t, 1180*time.Millisecond, status.RunstopUnheard)
	r.drivesOn(t, 60*time.Millisecond)
	event.Tell(r, event.Unheard, r.loop.Now, 2)
	if k := r.step(); k.Status.Mode != status.Driving {
		t.Errorf("a new publisher stopped the car: %+v", k)
	}
}

func TestTheChassisFlagsStopTheCarAndTheLearning(t *testing.T) {
	for want, set := range map[status.Fault]func(r *rig, on bool){
		status.ChassisRunstop: func(r *rig, on bool) { r.loop.Car.PressRunstop(on) },
		status.ChassisManual:  func(r *rig, on bool) { r.loop.Car.Manual(on) },
	} {
		for _, fromStart := range []bool{false, true} {
			s := onOval()
			s.AutoResume, s.AdaptModel = false, true
			r := s.rig(t)
			if fromStart {
				r.spoilPose = lose
			} else {
				r.run(2 * time.Second)
			}
			set(r, true)
			before := r.step().Status.Learned
			r.spoilPose = nil
			r.waits(t, 3*time.Second, want, func(k sim.Tick) {
				if want == status.ChassisManual && k.Publish || k.Status.Learned != before {
					t.Fatalf("%s: %+v", want, k)
				}
			})
			set(r, false)
			r.run(3*time.Second, noThrottle(t))
			r.loop.Car.Place(s.start) // it has coasted, unsteered
			r.run(4*time.Second, noThrottle(t))
			r.resume()
			r.drivesOn(t, time.Second)
		}
	}
}

func TestAChassisThatNeedsARunstopSaysSo(t *testing.T) {
	s := onOval()
	s.CarNeedsRunstop = true
	r := s.rig(t)
	r.step()
	r.waits(t, 5*time.Second, status.ChassisDisabled)
	r.until(t, 3*time.Second, "driving", func(k sim.Tick) bool { r.runstop("box", true); return k.Car.VX > 2 })
}

func TestAutoStartOffWaitsForTheGoAhead(t *testing.T) {
	s := onOval()
	s.AutoStart = false
	r := s.rig(t)
	r.waits(t, 3*time.Second, status.NotStarted)
	r.resume()
	r.drivesOn(t, 40*time.Millisecond)
}

func TestACarInTheHandGetsNoThrottle(t *testing.T) {
	for model, s := range eachModel() {
		t.Run(model, func(t *testing.T) {
			aside := func(by float64) vehicle.State {
				dx, dy := vehicle.Rotate(0, by, s.start.Yaw)
				return vehicle.State{X: s.start.X + dx, Y: s.start.Y + dy, Yaw: s.start.Yaw}
			}
			tilt := func(roll, pitch float64) poseFault {
				return change(func(m *msgs.Odometry) { m.Pose.Pose.Orientation = msgs.QuaternionOf(roll, pitch, s.start.Yaw) })
			}
			for cause, bring := range map[string]func(*rig){
				"off the track": func(r *rig) { r.loop.Car.Place(aside(3)) },
				"rolled":        func(r *rig) { r.spoilPose = tilt(2, 0) },
				"pitched":       func(r *rig) { r.spoilPose = tilt(0, 1.3) },
			} {
				for how, handle := range map[string]func(r *rig, t float64){
					"carried": func(r *rig, t float64) { r.loop.Car.Place(aside(math.Sin(t / 2))) },
					"tilted":  func(r *rig, _ float64) { r.spoilPose = tilt(0.4, 0) },
					"shaken": func(r *rig, t float64) {
						r.spoilImu = func(m *msgs.Imu) bool { m.AngularVelocity.X = 0.5 * math.Sin(9*t); return true }
					},
				} {
					t.Run(cause+" "+how, func(t *testing.T) {
						r := s.rig(t)
						bring(r)
						r.run(time.Second, noThrottle(t))
						r.spoilPose = nil
						r.loop.Car.Place(aside(0))
						r.waits(t, 6*time.Second, status.NotStanding, func(k sim.Tick) { handle(r, k.Now.Seconds()-2); r.resume() })
						r.spoilPose, r.spoilImu = nil, nil
						r.waits(t, 2500*time.Millisecond, status.NotStanding)
						r.drivesOn(t, 1500*time.Millisecond)
					})
				}
			}
		})
	}
}

func TestAHeldCarIsGivenUp(t *testing.T) {
	for model, s := range eachModel() {
		t.Run(model, func(t *testing.T) {
			for _, throttle := range []float64{0.1, 0.45} {
				for _, spoilImu := range []func(*msgs.Imu) bool{nil, loseImu} {
					s.MaxThrottle = throttle
					r := s.rig(t)
					// The wheels turn on a stand: the sensors see a car at rest.
					r.loop.Car.PressRunstop(true)
					r.reports, r.spoilImu = false, spoilImu
					r.until(t, 8*time.Second, "held", func(k sim.Tick) bool {
						if k.Status.Warnings&status.Stalled != 0 && math.Abs(k.Command.Throttle) > throttle {
							t.Fatalf("rocking too hard: %+v", k)
						}
						return k.Status.Fault == status.Held
					})
					r.waits(t, 20*time.Second, status.Held)
					r.loop.Car.PressRunstop(false)
					r.resume()
					r.waits(t, 2500*time.Millisecond, status.NotStanding)
					r.until(t, time.Second, "driving", inMode(status.Driving))
				}
			}
		})
	}
}

func TestATargetOfZeroHoldsTheCar(t *testing.T) {
	for model, s := range eachModel() {
		t.Run(model, func(t *testing.T) {
			s.TargetSpeed = 0
			r := s.rig(t)
			tune := func(target float64) {
				s.TargetSpeed = target
				if err := r.Handle(event.Event{Kind: event.Tune, Values: &s.Values}); err != nil {
					t.Fatal(err)
				}
			}
			if k := r.run(5*time.Second, noThrottle(t)); k.Car.X != s.start.X || k.Command.FrontBrake != 1 {
				t.Fatalf("from rest: %+v", k)
			}
			tune(5)
			r.prove(t)
			r.until(t, 4*time.Second, "4 m/s", faster(4))
			tune(0)
			if k := r.run(3*time.Second, noThrottle(t), staysOnTrack(t, s)); k.Car.Speed() > 0.01 {
				t.Errorf("from speed: %+v", k)
			}
			tune(0.3)
			r.run(10*time.Second, func(k sim.Tick) {
				if k.Car.VX > 0.6 {
					t.Fatalf("with a target of 0.3: %+v", k)
				}
			})
		})
	}
}
