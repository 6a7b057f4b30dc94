package planner

import "dmdmpc/internal/world/obstacle"

// margins holds the share of the car's acceleration limits that each station of the line is driven at.
type margins struct {
	road *obstacle.Road
	grip []float64
}

func newMargins(road *obstacle.Road) margins {
	if road == nil {
		return margins{}
	}
	return margins{grip: make([]float64, len(road.Sections))}
}

// use starts afresh if the road is another than before.
func (m *margins) use(road *obstacle.Road) {
	if road == m.road {
		return
	}
	m.road = road
	for i := range m.grip {
		m.grip[i] = road.Sections[i].OnLine.Grip
	}
}
