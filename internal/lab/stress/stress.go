// Package stress drives one set of parameters in many cars, drawn at random,
// that differ from the controller's model in ways that it is not told of.
package stress

import (
	"context"
	"errors"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// Drive is how one car fared.
type Drive struct {
	sim.Result
	sim.Pace
	Car          int               `json:"car"`
	Grip         float64           `json:"grip"`
	Mass         float64           `json:"mass"`
	SteeringGain float64           `json:"steering_gain"`
	Delay        float64           `json:"delay"`
	Settings     map[string]string `json:"settings"` // every parameter that was drawn
	Stops        int               `json:"stops"`    // times that a fault made the pilot brake
	Faults       map[string]int    `json:"faults"`   // the same, by name
	Stuck        bool              `json:"stuck"`    // whether it failed to finish
}

// Run drives car number n for an out-lap and that many timed laps.
func Run(ctx context.Context, v params.Values, w pilot.World, start string, n, laps int) (Drive, error) {
	state, err := sim.Start(start, w.Track)
	if err != nil {
		return Drive{}, err
	}
	nominal := v
	v = Draw(v, w.Track.Circuit.Length(), n, laps)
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
	d.Settings = map[string]string{}
	for _, p := range params.Changed(&nominal, &v) {
		d.Settings[p.Name] = p.Get(&v).String()
	}
	d.Result, err = loop.Run(ctx, laps, func(sim.Tick) {})
	d.Pace = sim.NewPace(v, w.Track, d.Result)
	d.Stops, d.Faults = loop.Stops, loop.Faults
	if d.Stuck = errors.Is(err, sim.ErrStuck); d.Stuck {
		err = nil
	}
	return d, err
}
