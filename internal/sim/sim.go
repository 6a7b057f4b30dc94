// Package sim drives a pilot against a simulated car, on simulated time.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

// epoch is when a simulation starts. To ROS, a stamp of zero means none.
const epoch = time.Second

// rescueAfter is how long a car stands off the track before it is put back.
const rescueAfter = 2 * time.Second

// ErrStuck is the cause of a run's end when the car no longer completes laps.
var ErrStuck = errors.New("the car is not getting round")

// NewCar returns the car for a plant: "physics", or "model" for the controller's own network.
func NewCar(plant string, v params.Values, w pilot.World, start vehicle.State, now time.Duration) (*simcar.Car, error) {
	switch {
	case plant == "physics":
		car := simcar.New(v, start, now)
		among, err := NewScene(v, w.Track, start)
		car.Enter(among)
		return car, err
	case plant != "model":
		return nil, fmt.Errorf("--plant=%s: want physics or model", plant)
	case !NetworkCanBeTheCar(v, w):
		return nil, errors.New("--plant=model: needs a network and chassis: autorally, and has no lidar or obstacles")
	}
	return simcar.NewIdeal(v, w.Model, start, now), nil
}

// NetworkCanBeTheCar reports whether the plant "model" can be had.
func NetworkCanBeTheCar(v params.Values, w pilot.World) bool {
	return w.Model != nil && !v.Ackermann() && !v.HasLidar() && !scene.HasObstacles(v.Car)
}

// NewScene returns the scene that v describes, or nil for a car with no lidar and nothing to meet.
func NewScene(v params.Values, t *track.Track, start vehicle.State) (*scene.Scene, error) {
	if !v.HasLidar() && !scene.HasObstacles(v.Car) {
		return nil, nil
	}
	return scene.New(v, t, start, line.Limits(limits(v)))
}

// Tick is one turn of the loop.
type Tick struct {
	pilot.Snapshot
	Now  time.Duration
	Car  vehicle.State // the truth
	Took time.Duration // by the wall clock; the pilot is not told
	Laps int           // timed laps completed, this tick included

	// Run alone sets these.
	Progress  float64    // laps driven, the out-lap included
	Clearance float64    // m, round the outline
	Touched   scene.Kind // what the outline has begun to touch, if anything
}

// Elapsed is the time since the first tick, by which people are told when things happened.
func (t *Tick) Elapsed() time.Duration { return t.Now - epoch }

// Loop joins a driver to a car.
type Loop struct {
	Driver pilot.Driver
	Car    *simcar.Car
	Now    time.Duration // of the next tick
	// Stops counts the times that a fault made the pilot brake.
	Stops int
	// Faults counts them by name.
	Faults map[string]int
	// Rescues counts the times that Run put the car back on the track.
	Rescues int

	values params.Values
	track  *track.Track
	mode   status.Mode // after the last tick
}

// New returns a loop whose car stands at start.
func New(plant string, v params.Values, w pilot.World, start vehicle.State, d pilot.Driver) (*Loop, error) {
	car, err := NewCar(plant, v, w, start, epoch)
	return &Loop{Driver: d, Car: car, Now: epoch, values: v, track: w.Track, Faults: map[string]int{}}, err
}

// Step moves the car up to the next tick, and takes that tick.
func (l *Loop) Step() Tick {
	l.Car.Advance(l.Now, l.Driver)
	began := time.Now()
	out := l.Driver.Tick(l.Now)
	t := Tick{Snapshot: out, Now: l.Now, Car: l.Car.State(), Took: time.Since(began)}
	if out.Publish {
		l.Car.Command(out.Message)
	}
	if out.Status.Mode == status.Stopping && l.mode != status.Stopping {
		l.Stops++
		l.Faults[out.Status.Fault.String()]++
	}
	l.mode, l.Now = out.Status.Mode, l.Now+pilot.Period
	return t
}

// Run drives an out-lap and then that many timed laps, and shows observe each
// tick. A wall that stays ends it early. With an error it still returns what was driven.
func (l *Loop) Run(ctx context.Context, laps int, observe func(Tick)) (Result, error) {
	const crawl = 0.5 // m/s
	patience := time.Minute + 2*time.Duration(l.track.Circuit.Length()/crawl*float64(time.Second))
	score := NewScore(l.track, l.values.Vehicle)
	score.Time(l.values.Timing)
	score.Watch(l.Car.Scene())
	lapAt, drivingAt, first := l.Now, l.Now, l.Car.State()
	for len(score.laps) < laps && !score.Blocked() {
		if err := ctx.Err(); err != nil {
			return score.Result(), err
		}
		t := l.Step()
		if score.Observe(t.Now, t.Car, t.Command) {
			lapAt = t.Now
			event.Tell(l.Driver, event.Lap, t.Now, num.Seconds(score.laps[len(score.laps)-1]))
		}
		if score.Passed(l.values.CarGripChangeLap) {
			l.Car.ChangeGrip()
		}
		t.Laps, t.Progress, t.Clearance = len(score.laps), score.progress.laps(), score.contacts.clearance
		t.Touched = score.contacts.touched
		observe(t)

		switch {
		case t.Status.Extension != nil && t.Car.Speed() < vehicle.MovingSpeed:
			return score.Result(), t.Status.Extension
		case t.Now-lapAt > patience:
			return score.Result(), fmt.Errorf("%w: no lap in %.0f s; it is at (%.1f, %.1f), %s, with fault %s",
				ErrStuck, patience.Seconds(), t.Car.X, t.Car.Y, t.Status.Mode, t.Status.Fault)
		case t.Publish && t.Status.Mode.Commanding():
			drivingAt = t.Now
		case t.Status.Fault == status.NotStarted:
			event.Tell(l.Driver, event.Resume, t.Now, 0)
		case (score.outside || t.Status.Fault == status.NoPath || t.Status.Fault == status.Held) && t.Now-drivingAt > rescueAfter:
			l.rescue(first)
			drivingAt = t.Now
		}
	}
	return score.Result(), nil
}

// rescue does what a marshal would: it stands the car on the centerline nearby,
// facing the way round that it first did.
func (l *Loop) rescue(first vehicle.State) {
	circuit, car := l.track.Circuit, l.Car.State()
	here, _, _ := circuit.Locate(car.X, car.Y)
	center := circuit.Centerline()
	point := center[int(here/circuit.Length()*float64(len(center)))%len(center)]

	direction := circuit.Direction(first.X, first.Y, first.Yaw)
	_, alongX, alongY := circuit.Locate(point.X, point.Y)
	l.Car.Place(vehicle.State{X: point.X, Y: point.Y, Yaw: math.Atan2(direction*alongY, direction*alongX)})
	l.Rescues++
}
