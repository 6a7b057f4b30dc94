package pilot

import (
	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/world/line"
)

// Sight is what a pilot saw and weighed in a tick, for people to look at.
type Sight struct {
	Plan     []vehicle.State
	Rollouts rollout.Fan
	Echoes   []r2.Vec // of the lidar, on the map

	echoes [360]r2.Vec
}

// NewSight returns one with room for a plan of that many steps.
func NewSight(horizon int) *Sight { return &Sight{Plan: make([]vehicle.State, 0, horizon+1)} }

// Show fills s from the last tick. It changes no command, and allocates only to lengthen s.Plan.
func (p *Pilot) Show(s *Sight) {
	s.Plan = p.Path(s.Plan[:0])
	s.Echoes = p.lookout.lidar.Echoes(s.echoes[:0], p.clock.lastTick, p.senses.Measured())
	s.Rollouts.Clear()
	if p.status.Planned && p.optimiserDrives() {
		p.planner.Rollouts(&s.Rollouts)
	}
}

// Line returns the racing line, or nil if the dynamics follow none.
func (p *Pilot) Line() *line.Line { return p.planner.Line() }
