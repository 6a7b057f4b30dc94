// Package stress drives one set of parameters in many cars, drawn at random,
// that differ from the controller's model in ways that it is not told of.
package stress

import (
	"context"
	"time"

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
	return RunAfterListening(ctx, v, w, start, n, laps, 0)
}

// RunAfterListening is Run from what a pilot learns while another drives the same car for that long.
func RunAfterListening(ctx context.Context, v params.Values, w pilot.World, start string, n, laps int, listen time.Duration) (Drive, error) {
	nominal := v
	v = Draw(v, w.Track.Circuit.Length(), n, laps)
	d := Drive{Car: n, Grip: v.CarGrip, Mass: v.CarMass, SteeringGain: v.CarSteeringGain, Delay: v.CarDelay}
	d.Settings = map[string]string{}
	for _, p := range params.Changed(&nominal, &v) {
		d.Settings[p.Name] = p.Get(&v).String()
	}
	var err error
	if listen > 0 {
		if w.Memory, err = Listen(ctx, v, w, start, listen); err != nil {
			return d, err
		}
	}
	if d.Outcome, err = (trial.Setup{Plant: "physics", Start: start, Laps: laps}).Run(ctx, v, w, func(sim.Tick) {}); err == nil {
		d.Pace = sim.NewPace(v, w.Track, d.Result)
	}
	return d, err
}
