// Package optimiserlog writes each tick's update of the optimiser to an .npz file. docs/extending.md lists the arrays.
package optimiserlog

import (
	"errors"
	"fmt"
	"time"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/npz"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/plan/rollout"
)

// Log watches one pilot. A nil Log does nothing.
type Log struct {
	path    string
	pilot   *pilot.Pilot
	horizon int
	spool   npz.Spool
	update  rollout.Update
	err     error
}

// New returns a log that Close will write to path, or nil if path is empty.
func New(path string, p *pilot.Pilot, v *params.Planner) *Log {
	if path == "" {
		return nil
	}
	l := &Log{path: path, pilot: p, horizon: v.Horizon}
	// A drive that never plans still gets the main arrays.
	l.err = errors.Join(
		npz.Declare[float64](&l.spool, "time"), npz.Declare[float64](&l.spool, "ess"),
		npz.Declare[float32](&l.spool, "costs", v.Samples), npz.Declare[float32](&l.spool, "weights", v.Samples))
	return l
}

// Add follows each tick, and logs those that updated the plan.
func (l *Log) Add(now time.Duration) {
	if l == nil || l.err != nil || !l.pilot.Inspect(&l.update) {
		return
	}
	s, u := &l.spool, &l.update
	l.err = errors.Join(
		npz.Append(s, "time", []float64{now.Seconds()}), npz.Append(s, "ess", []float64{u.EffectiveSamples}),
		npz.Append(s, "costs", u.Costs), npz.Append(s, "weights", u.Weights),
		npz.Append(s, "mean", u.Mean, l.horizon, rollout.Dims),
		npz.Append(s, "covariance", u.Covariance, l.horizon, rollout.Dims, rollout.Dims))
	for _, term := range u.Terms {
		l.err = errors.Join(l.err, npz.Append(s, "term_"+term.Name, []float64{term.Cost}))
	}
}

// Close writes the file.
func (l *Log) Close() error {
	if l == nil {
		return nil
	}
	if l.err == nil {
		l.err = atomicfile.Write(l.path, l.spool.Write)
	}
	if err := errors.Join(l.err, l.spool.Close()); err != nil {
		return fmt.Errorf("the optimiser's log: %w", err)
	}
	return nil
}
