//go:build cgo

package main

// #include "capi.h"
import "C"

import (
	"errors"
	"math"
	"time"
	"unsafe"

	"dmdmpc/config"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/sim/simcar"
	"dmdmpc/msgs"
	"dmdmpc/pkg/racecar"
)

const (
	carEpoch = time.Second // to a chassis, a stamp of zero means none
	maxBeams = 8192
)

// car is a simulated car that Python drives.
type car struct {
	values  params.Values
	world   pilot.World
	chassis chassis.Chassis
	car     *simcar.Car
	score   *sim.Score
	now     time.Duration

	direction, place float64 // round the circuit: ±1, and m
	seen             observation
	ranges           []float32
}

// observation holds only doubles, in the order in which Python unpacks them.
type observation struct {
	stepInput
	progress, laps, offTrack, contacts float64
}

func (*car) Close() error { return nil }

//export dmdmpc_new_car
func dmdmpc_new_car(text *C.char, out *C.dmdmpc_bytes) *C.char {
	return guard(func() error {
		r, err := decode[request](text)
		if err != nil {
			return err
		}
		c := &car{}
		var warnings []string
		if c.values, warnings, err = config.Load(r.Profile, r.Settings); err != nil {
			return err
		}
		c.values.ImuMounting, c.chassis = "z_up", chassis.New(&c.values)
		if c.world, err = pilot.Load(c.values); err != nil {
			return err
		}
		if err := c.reset(r.Start); err != nil {
			return err
		}
		return giveJSON(out, struct {
			Handle      uintptr  `json:"handle"`
			Warnings    []string `json:"warnings"`
			TakesSpeed  bool     `json:"takes_speed"`
			HasLidar    bool     `json:"has_lidar"`
			MaxSteering float64  `json:"max_steering"`
			MaxSpeed    float64  `json:"max_speed"`
			MaxBeams    int      `json:"max_beams"`
			Seed        int      `json:"seed"`
		}{
			newHandle(c), append(warnings, c.world.Track.Notes...), c.chassis.Traits().TakesSpeed, c.values.HasLidar(),
			c.values.MaxSteering, c.values.MaxSpeed, maxBeams, c.values.Seed,
		})
	})
}

func (c *car) reset(where string) error {
	t := c.world.Track
	start, err := sim.Start(where, t)
	if err != nil {
		return err
	}
	next, err := sim.NewCar("physics", c.values, c.world, start, carEpoch)
	if err != nil {
		return err
	}
	c.car, c.now, c.score, c.seen = next, carEpoch, sim.NewScore(t, c.values.Vehicle), observation{}
	c.score.Watch(c.car.Scene())
	c.direction = t.Circuit.Direction(start.X, start.Y, start.Yaw)
	c.place, _, _ = t.Circuit.Locate(start.X, start.Y)
	c.advance(vehicle.Command{})
	return nil
}

// Handle keeps the newest IMU reading and scan.
func (c *car) Handle(e event.Event) error {
	switch m := e.Message.(type) {
	case *msgs.Imu:
		w, a := m.AngularVelocity, m.LinearAcceleration
		c.seen.hasIMU, c.seen.imu = 1, racecar.IMU{AngularVelocity: [3]float64{w.X, w.Y, w.Z}, LinearAcceleration: [3]float64{a.X, a.Y, a.Z}}
	case *msgs.LaserScan:
		c.ranges = append(c.ranges[:0], m.Ranges...)
		c.seen.sweep = sweep{float64(len(m.Ranges)), float64(m.AngleMin), float64(m.AngleIncrement), float64(m.RangeMin), float64(m.RangeMax)}
	}
	return nil
}

func (c *car) advance(u vehicle.Command) {
	o, circuit := &c.seen, c.world.Track.Circuit
	o.hasIMU, o.beams = 0, -1
	c.car.Advance(c.now, c)
	s := c.car.State()
	c.score.Observe(c.now, s, u)
	if c.score.Passed(c.values.CarGripChangeLap) {
		c.car.ChangeGrip()
	}
	o.time, o.hasState, o.state = (c.now - carEpoch).Seconds(), 1, racecar.State(s)

	place, _, _ := circuit.Locate(s.X, s.Y)
	o.progress += c.direction * math.Remainder(place-c.place, circuit.Length())
	c.place = place
	laps, offTrack, contacts := c.score.Counts()
	o.laps, o.offTrack, o.contacts = float64(laps), float64(offTrack), float64(contacts)
}

func (c *car) show(output, ranges unsafe.Pointer) {
	*(*observation)(output) = c.seen
	copy(unsafe.Slice((*float32)(ranges), maxBeams), c.ranges)
}

//export dmdmpc_reset_car
func dmdmpc_reset_car(handle C.uintptr_t, start, seed *C.char, output, ranges unsafe.Pointer) *C.char {
	return with(handle, func(c *car) error {
		if err := c.values.Set("seed", C.GoString(seed)); err != nil {
			return err
		}
		err := c.reset(C.GoString(start))
		c.show(output, ranges)
		return err
	})
}

//export dmdmpc_step_car
func dmdmpc_step_car(handle C.uintptr_t, input, output, ranges unsafe.Pointer) *C.char {
	return with(handle, func(c *car) error {
		in := (*stepOutput)(input)
		if sum := in.steering + in.speed + in.throttle + in.frontBrake; math.IsNaN(sum - sum) {
			return errors.New("the command is not finite")
		}
		u := vehicle.Command{Steering: in.steering, Speed: in.speed, Throttle: in.throttle, FrontBrake: in.frontBrake}
		if c.chassis.Traits().TakesSpeed {
			u.Steering /= -c.values.MaxSteering
		}
		if in.active != 0 {
			m := c.chassis.NewMessage()
			c.chassis.Encode(m, c.now, u)
			c.car.Command(m)
		}
		c.now += racecar.Period
		c.advance(u)
		c.show(output, ranges)
		return nil
	})
}

//export dmdmpc_lap_times
func dmdmpc_lap_times(handle C.uintptr_t, out *C.dmdmpc_bytes) *C.char {
	return with(handle, func(c *car) error { return giveJSON(out, c.score.Result().Laps) })
}
