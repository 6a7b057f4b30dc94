// Package stress drives one set of parameters in many cars, drawn at random,
// that differ from the controller's model in ways that it is not told of.
package stress

import (
	"context"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/lab/trial"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// Drive is how one car fared.
type Drive struct {
	trial.Outcome
	sim.Pace
	Car          int               `json:"car"`
	Grip         float64           `json:"grip"`
	Mass         float64           `json:"mass"`
	SteeringGain float64           `json:"steering_gain"`
	Delay        float64           `json:"delay"`
	Settings     map[string]string `json:"settings"` // every parameter that was drawn
}

// Run drives car number n for an out-lap and that many timed laps.
func Run(ctx context.Context, v params.Values, w pilot.World, start string, n, laps int) (Drive, error) {
	nominal := v
	v = Draw(v, w.Track.Circuit.Length(), n, laps)
	d := Drive{Car: n, Grip: v.CarGrip, Mass: v.CarMass, SteeringGain: v.CarSteeringGain, Delay: v.CarDelay}
	d.Settings = map[string]string{}
	for _, p := range params.Changed(&nominal, &v) {
		d.Settings[p.Name] = p.Get(&v).String()
	}
	var err error
	if d.Outcome, err = (trial.Setup{Plant: "physics", Start: start, Laps: laps}).Run(ctx, v, w, func(sim.Tick) {}); err == nil {
		d.Pace = sim.NewPace(v, w.Track, d.Result)
	}
	return d, err
}
