package pilot

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
)

// Sight is what a pilot saw and weighed in a tick, for people to look at.
type Sight struct {
	Rollouts rollout.Fan // with the plan
	Returns  []r2.Vec    // of the lidar, on the map
	// These may be loaded anew while driving, but are never changed in place.
	Line  *line.Line // nil if the planner follows none
	Rules *course.Rules

	returns [360]r2.Vec
}

// NewSight returns one with room for a plan of that many steps.
func NewSight(horizon int) *Sight {
	return &Sight{Rollouts: rollout.Fan{Plan: make([]r2.Vec, 0, horizon+1)}}
}

// Show fills s from the last tick. It changes no command, and allocates only to lengthen the plan.
func (p *Pilot) Show(s *Sight) {
	const oldest = 500 * time.Millisecond
	s.Returns, s.Line, s.Rules = p.obstacles.Returns.Sample(s.returns[:], p.inputs.Now-oldest), p.Line(), p.world.Rules
	if s.Rollouts.Clear(); p.last.Planned {
		p.planner().Rollouts(&s.Rollouts)
	}
}

// Path appends the states that the plan leads through, one for each time_step.
// There are none unless the optimiser is driving.
func (p *Pilot) Path(dst []vehicle.State) []vehicle.State {
	if p.last.Activity != status.Planning {
		return dst
	}
	return p.planner().Path(dst, p.estimator.State.Fix().State)
}

// Line returns the racing line, or nil if the planner follows none.
func (p *Pilot) Line() *line.Line { return p.planner().Line() }
