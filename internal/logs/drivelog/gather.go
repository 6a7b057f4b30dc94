package drivelog

import "dmdmpc/internal/car/vehicle"

// Gatherer makes samples of poses and commands that another package has read. Times are in s.
type Gatherer struct{ recorder }

// Pose adds a state.
func (g *Gatherer) Pose(at float64, s vehicle.State) {
	g.poses = append(g.poses, timed[vehicle.State]{at, s})
}

// Command adds one, which holds until the next.
func (g *Gatherer) Command(at float64, u vehicle.Command) {
	g.commands = append(g.commands, timed[vehicle.Command]{at, u})
}

// Stretches returns all so far. The clock may start again after it.
func (g *Gatherer) Stretches() []Stretch {
	g.flush()
	return g.stretches
}
