// Package simcar is a simulated AutoRally car as its controller meets it: a
// plant behind the chassis's rules, seen through noisy sensors. It owns no
// clock; the caller advances it.
package simcar

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/msgs"
	"dmdmpc/pkg/nnmodel"
)

// Car is for one goroutine at a time.
type Car struct {
	plant     plant
	after     plant         // takes over when the grip changes
	change    time.Duration // when, from the start; 0 for never
	step      time.Duration
	state     physics.State
	chassis   Chassis
	actuators delayLine[vehicle.Command]
	sensors   sensors

	start, now time.Duration
	started    bool
}

// New returns the physics car, set up by the car.* parameters, at start at the time now.
func New(v params.Values, start vehicle.State, now time.Duration) *Car {
	c := newCar(newPlant(v, v.CarGrip), physics.Step, v, now)
	c.after, c.change = newPlant(v, v.CarGripAfter), num.Seconds(v.CarGripChangeTime)
	c.Place(start)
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
		sensors:   newSensors(v, step, now),
		start:     now,
		now:       now,
	}
}

// Command hands the chassis a command, in place of the one before.
func (c *Car) Command(m msgs.Message) { c.chassis.Command(m.(*msgs.ChassisCommand)) }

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
func (c *Car) Applied() vehicle.Command { return c.chassis.Applied() }

// ChangeGrip makes the grip car.grip_after from now on.
func (c *Car) ChangeGrip() { c.plant = c.after }

// Place puts the car in the state s at once.
func (c *Car) Place(s vehicle.State) { c.state = physics.Rolling(s) }

// Advance moves the car on in whole steps as far as the time to, and hands
// sink each message that falls due, in order of time. Sensor messages due at
// to are included. The chassis acts at the start of a step, so a command given
// between two calls can take effect at once, and its ChassisState opens the next call.
func (c *Car) Advance(to time.Duration, sink event.Handler) {
	if !c.started && to >= c.now {
		c.started = true
		c.sensors.observe(c.now, &c.state, sink)
	}
	for c.now+c.step <= to {
		elapsed := c.now - c.start
		if elapsed%ChassisPeriod == 0 {
			event.Send(sink, event.ChassisState, c.now, c.chassis.Arbitrate(c.now))
		}
		if c.change > 0 && elapsed >= c.change {
			c.ChangeGrip()
		}
		c.plant.Advance(&c.state, c.actuators.pass(c.chassis.Applied()))
		c.now += c.step
		c.sensors.observe(c.now, &c.state, sink)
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
