package planner

import (
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
)

// Shown is what a Dynamics offers those who watch. None of it changes a command.
type Shown interface {
	// Rollouts fills f from the last Drive, which must have drawn samples.
	Rollouts(f *rollout.Fan)
	// Line returns the racing line, or nil if none is followed.
	Line() *line.Line
}

func (n *network) Rollouts(f *rollout.Fan) { n.problem.Spread(f, n.planner.controller) }
func (n *network) Line() *line.Line        { return nil }

func (p *physics) Rollouts(f *rollout.Fan) { p.Spread(f, p.planner.controller) }
func (p *physics) Line() *line.Line        { return p.route.lines[0] }

func (r *relay) Rollouts(f *rollout.Fan) {
	if r.handed {
		r.network.Rollouts(f)
	} else {
		r.aided.Rollouts(f)
	}
}
