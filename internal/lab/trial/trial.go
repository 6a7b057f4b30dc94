// Package trial drives one simulated run from start to end. Sweeps and stress tests are made of such runs.
package trial

import (
	"context"
	"errors"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
)

// Setup describes a run: an out-lap, and then Laps timed laps.
type Setup struct {
	Plant, Start string // as for dmdmpc sim
	Laps         int
	// LapLimit, unless zero, ends a run as stuck when a lap takes longer. The
	// out-lap and the first timed one share twice as long.
	LapLimit time.Duration
}

// Outcome is how a run went.
type Outcome struct {
	sim.Result
	Stops  int            `json:"stops"`  // times that a fault made the pilot brake
	Faults map[string]int `json:"faults"` // the same, by name
	Stuck  bool           `json:"stuck"`  // whether it failed to finish
}

// Run shows observe each tick. A car that gets stuck is an outcome, and no error.
func (s Setup) Run(ctx context.Context, v params.Values, w pilot.World, observe func(sim.Tick)) (Outcome, error) {
	start, err := sim.Start(s.Start, w.Track)
	if err != nil {
		return Outcome{}, err
	}
	p, err := pilot.New(v, w)
	if err != nil {
		return Outcome{}, err
	}
	defer p.Close()
	loop, err := sim.New(s.Plant, v, w, start, p)
	if err != nil {
		return Outcome{}, err
	}

	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	laps, deadline := 0, loop.Now+2*s.LapLimit
	result, err := loop.Run(ctx, s.Laps, func(t sim.Tick) {
		if observe(t); t.Laps > laps {
			laps, deadline = t.Laps, t.Now+s.LapLimit
		}
		if s.LapLimit > 0 && t.Now > deadline {
			giveUp(sim.ErrStuck)
		}
	})
	o := Outcome{Result: result, Stops: loop.Stops, Faults: loop.Faults}
	if o.Stuck = errors.Is(err, sim.ErrStuck) || errors.Is(context.Cause(ctx), sim.ErrStuck); o.Stuck {
		err = nil
	}
	return o, err
}
