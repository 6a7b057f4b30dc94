// Package simcar is a simulated car as its controller meets it: a
// plant behind the chassis's rules, seen through noisy sensors. It owns no
// clock; the caller advances it.
package simcar

import (
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/msgs"
	"dmdmpc/pkg/nnmodel"
)

// Car is for one goroutine at a time.
type Car struct {
	plant     plant
	after     plant         // takes over when the grip changes
	patch     plant         // acts on the slippery patch
	change    time.Duration // when, from the start; 0 for never
	step      time.Duration
	state     physics.State
	chassis   Chassis
	play      backlash
	actuators delayLine[vehicle.Command]
	sensors   observer
	mux       *mux // in place of the chassis, on an Ackermann car
	lidar     *lidar
	scene     *scene.Scene
	body      body
	badPoses  *badPoses // nil if nothing is wrong with them

	start, now time.Duration
	started    bool
}

// An observer turns the true state into messages. It is called once a step.
type observer interface {
	observe(now time.Duration, truth *physics.State, sink event.Handler)
}

// New returns the physics car, set up by the car.* parameters, at start at the time now.
func New(v params.Values, start vehicle.State, now time.Duration) *Car {
	c := newCar(newPlant(v, v.CarGrip), physics.Step, v, now)
	c.after, c.change = newPlant(v, v.CarGripAfter), num.Seconds(v.CarGripChangeTime)
	c.play.half = v.CarSteeringPlay / v.MaxSteering
	c.patch = newPlant(v, v.CarGrip*v.CarPatchGrip)
	if v.Ackermann() {
		c.mux = newMux(&v, now)
		stack := newStack(v, c.mux, now)
		c.sensors, stack.spoken = stack, v.HasLidar() // which sends its own mounting
	}
	if v.HasLidar() {
		c.lidar = newLidar(v, now)
	}
	c.Place(start)
	c.body = body{incidentOf(&v.Mishaps, now), v.CarSteeringFault, v.CarMotorReversed}
	c.badPoses = newBadPoses(&v, now, &c.state.State)
	return c
}

// NewIdeal returns a car that moves exactly as model says, in Euler steps of
// 20 ms, with no delay or noise. It ignores the front brake, and every car.* parameter but needs_runstop.
func NewIdeal(v params.Values, model *nnmodel.Model, start vehicle.State, now time.Duration) *Car {
	v.Car = params.Car{CarPoseRate: 1 / idealStep.Seconds(), CarNeedsRunstop: v.CarNeedsRunstop}
	c := newCar(networkPlant{model}, idealStep, v, now)
	c.Place(start)
	return c
}

func newCar(p plant, step time.Duration, v params.Values, now time.Duration) *Car {
	return &Car{
		plant:     p,
		after:     p,
		step:      step,
		chassis:   Chassis{NeedsRunstop: v.CarNeedsRunstop},
		actuators: newDelayLine[vehicle.Command](int(num.Seconds(v.CarDelay).Round(step) / step)),
		sensors:   new(newSensors(v, step, now)),
		start:     now,
		now:       now,
	}
}

// Command hands the chassis a command, in place of the one before. One for the other kind of chassis is not heard.
func (c *Car) Command(m msgs.Message) {
	switch m := m.(type) {
	case *msgs.ChassisCommand:
		c.chassis.Command(m)
	case *msgs.AckermannDriveStamped:
		if c.mux != nil {
			c.mux.drive(m.Drive, c.now)
		}
	}
}

// DeadMan lets go of an Ackermann car's dead-man switch, so that the pad's zeros
// mask the controller's commands, or holds it again. It is held at the start.
func (c *Car) DeadMan(released bool) {
	if c.mux != nil {
		c.mux.pad.released = released
	}
}

// Enter puts the car among walls and obstacles, which move on with it. A lidar is silent until then.
func (c *Car) Enter(s *scene.Scene) { c.scene = s }

// Kinds lists the events that the car sends.
func Kinds(v params.Values) []event.Kind {
	kinds := []event.Kind{event.Pose, event.Imu, event.ChassisState}
	if v.Ackermann() {
		kinds = stackKinds(&v)
	}
	if v.HasLidar() {
		kinds = append(kinds, event.Scan)
		if v.CarLidarTf != "none" && !slices.Contains(kinds, event.StaticTransforms) {
			kinds = append(kinds, event.StaticTransforms)
		}
	}
	return kinds
}

// Scene returns what Enter was given, if anything.
func (c *Car) Scene() *scene.Scene { return c.scene }

// Runstop hands the chassis one sender's runstop.
func (c *Car) Runstop(m *msgs.Runstop) { c.chassis.Runstop(m, c.now) }

// PressRunstop presses or releases the hardware runstop. Its relay cuts the
// throttle from the motor, while the chassis still reports the commanded one.
func (c *Car) PressRunstop(pressed bool) { c.chassis.pressed = pressed }

// Manual hands the car to the radio, whose sticks are at rest, or takes it back.
func (c *Car) Manual(on bool) { c.chassis.manual = on }

// State returns the truth, free of noise and delay.
func (c *Car) State() vehicle.State { return c.state.State }

// Applied returns what the chassis last sent to the actuators.
func (c *Car) Applied() vehicle.Command {
	if c.mux != nil {
		return c.mux.command
	}
	return c.chassis.Applied()
}

// ChangeGrip makes the grip car.grip_after from now on.
func (c *Car) ChangeGrip() { c.plant = c.after }

// Place puts the car in the state s at once.
func (c *Car) Place(s vehicle.State) { c.state = physics.Rolling(s) }

// Advance moves the car on in whole steps as far as the time to, and hands
// sink each message that falls due, in order of time. Sensor messages due at
// to are included. The chassis acts at the start of a step, so a command given
// between two calls can take effect at once, and its ChassisState opens the next call.
func (c *Car) Advance(to time.Duration, sink event.Handler) {
	if c.badPoses != nil {
		c.badPoses.sink, sink = sink, c.badPoses
	}
	if !c.started && to >= c.now {
		c.started = true
		if c.lidar != nil && c.lidar.transform != nil {
			event.Send(sink, event.StaticTransforms, c.now, c.lidar.transform)
		}
		c.sensors.observe(c.now, &c.state, sink)
	}
	for c.now+c.step <= to {
		elapsed := c.now - c.start
		if c.mux != nil {
			c.state.Released = c.mux.step(c.now, sink)
		} else if elapsed%ChassisPeriod == 0 {
			event.Send(sink, event.ChassisState, c.now, c.chassis.Arbitrate(c.now))
		}
		if c.change > 0 && elapsed >= c.change {
			c.ChangeGrip()
		}
		ground := c.plant
		if c.scene.OnPatch() {
			ground = c.patch
		}
		if u := c.body.miswire(c.now, c.play.pass(c.actuators.pass(c.Applied()))); !c.body.handle(c.now, &c.state, u) {
			ground.Advance(&c.state, u)
		}
		c.now += c.step
		c.sensors.observe(c.now, &c.state, sink)
		if c.scene == nil {
			continue
		}
		c.scene.Advance(c.step.Seconds(), c.state.State)
		if c.lidar != nil {
			c.lidar.observe(c.now, c.state.State, c.scene, sink)
		}
	}
}

// delayLine hands back each value a fixed number of calls later, and zero values until then.
type delayLine[T any] struct {
	held []T
	next int
}

func newDelayLine[T any](calls int) delayLine[T] { return delayLine[T]{held: make([]T, calls)} }

func (d *delayLine[T]) pass(value T) T {
	if len(d.held) > 0 {
		value, d.held[d.next] = d.held[d.next], value
		d.next = (d.next + 1) % len(d.held)
	}
	return value
}
