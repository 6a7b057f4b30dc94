package status

import "dmdmpc/internal/world/obstacle"

// Obstacles is a picture of what the lidar has shown. The plan uses a finer one, which may hold more.
type Obstacles struct {
	Discs [24]obstacle.Disc
	Count int
}

// All returns those that are in use.
func (o *Obstacles) All() []obstacle.Disc { return o.Discs[:o.Count] }
