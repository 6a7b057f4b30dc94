package pilot_test

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

// tenth stands between a simulated 1:10 car and a pilot with the cautious profile.
type tenth struct {
	*pilot.Pilot
	t      *testing.T
	values params.Values
	world  pilot.World
	loop   *sim.Loop
	score  *sim.Score
	last   sim.Tick

	spoil    func(e event.Event) (passes bool) // it may change the message
	joystick func() msgs.AckermannDrive        // takes the place of the pilot's commands

	driven   float64         // m
	warnings status.Warnings // all so far
}

// newTenth takes settings such as "car.imu=none seed=2".
func newTenth(t *testing.T, settings string) *tenth {
	t.Helper()
	return tenthOf(t, newScenario("roboracer", "", "builtin:indoor", ""), settings)
}

func tenthOf(t *testing.T, s scenario, settings string) *tenth {
	t.Helper()
	s.Samples, s.UseScan = 32, false
	s.set(settings)
	r := &tenth{Pilot: must.Get(pilot.New(s.Values, s.world)), t: t, values: s.Values, world: s.world, score: sim.NewScore(s.world.Track, s.Vehicle)}
	t.Cleanup(r.Close)
	r.loop = must.Get(sim.New(s.plant, s.Values, s.world, s.start, r))
	return r
}

func (r *tenth) Handle(e event.Event) error {
	switch m := e.Message.(type) { // the car uses its messages again
	case *msgs.Odometry:
		e.Message = new(*m)
	case *msgs.Imu:
		e.Message = new(*m)
	case *msgs.TFMessage:
		e.Message = &msgs.TFMessage{Transforms: append([]msgs.TransformStamped{}, m.Transforms...)}
	}
	if r.spoil != nil && !r.spoil(e) {
		return nil
	}
	return r.Pilot.Handle(e)
}

// edit spoils each message of one kind.
func edit[M any](kind event.Kind, change func(m *M)) func(event.Event) bool {
	return func(e event.Event) bool {
		if e.Kind == kind {
			change(any(e.Message).(*M))
		}
		return true
	}
}

func (r *tenth) step() sim.Tick {
	k := r.loop.Step()
	if r.joystick != nil {
		r.loop.Car.Command(&msgs.AckermannDriveStamped{Drive: r.joystick()})
	}
	r.score.Observe(k.Now, k.Car, k.Command)
	r.last, r.driven, r.warnings = k, r.driven+k.Car.Speed()*pilot.Period.Seconds(), r.warnings|k.Status.Warnings
	return k
}

func (r *tenth) run(d time.Duration, observers ...func(sim.Tick)) sim.Tick {
	for range d / pilot.Period {
		r.step()
		for _, observe := range observers {
			observe(r.last)
		}
	}
	return r.last
}

func (r *tenth) until(limit time.Duration, what string, met func(sim.Tick) bool) {
	r.t.Helper()
	for range limit / pilot.Period {
		if met(r.step()) {
			return
		}
	}
	r.t.Fatalf("not within %v: %s; last tick %+v", limit, what, r.last)
}

// prove takes the car through its self-test.
func (r *tenth) prove() {
	r.t.Helper()
	r.until(selfTestLimit, "the end of the self-test", planning)
}

func planning(k sim.Tick) bool { return k.Status.Activity == status.Planning }

// drives fails unless the car averages 2 m/s for that long with no stop, no warning and no contact.
func (r *tenth) drives(d time.Duration) {
	r.t.Helper()
	from, stops := r.driven, r.loop.Stops
	r.warnings = 0
	r.run(d)
	speed, result := (r.driven-from)/d.Seconds(), r.score.Result()
	r.t.Logf("%.2f m/s, least clearance %.2f m", speed, result.LeastClearance)
	if speed < 2 || r.loop.Stops > stops || r.warnings != 0 || result.Contacts > 0 {
		r.t.Errorf("%.2f m/s, faults %v, warnings [%v], %d contacts; last tick %+v", speed, r.loop.Faults, r.warnings, result.Contacts, r.last)
	}
}

// onStraight drives until the car is at speed, and has a long way clear ahead.
func (r *tenth) onStraight() {
	r.t.Helper()
	r.run(8 * time.Second)
	r.until(time.Minute, "a straight", func(k sim.Tick) bool {
		sin, cos := math.Sincos(k.Car.Yaw)
		for ahead := 0.0; ahead < 4; ahead += 0.2 {
			if r.world.Track.Map.At(k.Car.X+ahead*cos, k.Car.Y+ahead*sin) > 0.5 {
				return false
			}
		}
		return k.Car.VX > 2.5
	})
}

func warned(w status.Warnings) func(sim.Tick) bool {
	return func(k sim.Tick) bool { return k.Status.Warnings&w != 0 }
}

func faulted(f status.Fault) func(sim.Tick) bool {
	return func(k sim.Tick) bool { return k.Status.Fault == f }
}
