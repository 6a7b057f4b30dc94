// Package stress drives one set of parameters in many cars, drawn at random,
// that differ from the controller's model in ways that it is not told of.
package stress

import (
	"context"
	"errors"
	"math/rand/v2"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// Draw returns car number n. Its grip falls by a fifth at some moment of a run
// that is expected to last that many seconds.
func Draw(n int, nominal params.Car, seconds float64) params.Car {
	const stream = 0x63617273 // apart from other uses of the same number
	random := rand.New(rand.NewPCG(uint64(n), stream))
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }
	car := nominal
	car.CarGrip *= between(0.75, 1.1)
	car.CarMass *= between(0.85, 1.15)
	car.CarSteeringGain *= between(0.8, 1.2)
	car.CarSteeringOffset += between(-0.05, 0.05)
	car.CarDelay = between(0, 0.1)
	car.CarNoise *= between(0.5, 2)
	car.CarGripAfter, car.CarGripChangeTime = 0.8*car.CarGrip, between(0.3, 0.7)*seconds
	return car
}

// Drive is how one car fared.
type Drive struct {
	sim.Result
	Car          int            `json:"car"`
	Grip         float64        `json:"grip"`
	Mass         float64        `json:"mass"`
	SteeringGain float64        `json:"steering_gain"`
	Delay        float64        `json:"delay"`
	Stops        int            `json:"stops"`  // times that a fault made the pilot brake
	Faults       map[string]int `json:"faults"` // the same, by name
	Stuck        bool           `json:"stuck"`  // whether it failed to finish
}

// Run drives car number n for an out-lap and that many timed laps.
func Run(ctx context.Context, v params.Values, w pilot.World, start string, n, laps int) (Drive, error) {
	const typicalSpeed = 6 // m/s
	state, err := sim.Start(start, w.Track)
	if err != nil {
		return Drive{}, err
	}
	v.Car = Draw(n, v.Car, float64(laps+1)*w.Track.Circuit.Length()/min(typicalSpeed, max(v.TargetSpeed, 1)))
	v.Seed += n
	p, err := pilot.New(v, w)
	if err != nil {
		return Drive{}, err
	}
	defer p.Close()
	loop, err := sim.New("physics", v, w, state, p)
	if err != nil {
		return Drive{}, err
	}
	d := Drive{Car: n, Grip: v.CarGrip, Mass: v.CarMass, SteeringGain: v.CarSteeringGain, Delay: v.CarDelay}
	d.Result, err = loop.Run(ctx, laps, func(sim.Tick) {})
	d.Stops, d.Faults = loop.Stops, loop.Faults
	if d.Stuck = errors.Is(err, sim.ErrStuck); d.Stuck {
		err = nil
	}
	return d, err
}
