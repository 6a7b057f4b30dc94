package report

import (
	"math"

	"dmdmpc/internal/world/obstacle"
)

// sightings keeps one obstacle of each kind for each patch of ground, up to a limit.
type sightings struct {
	discs []obstacle.Disc
	index map[patch]int
}

type patch struct {
	column, row int
	moving      bool
}

func (s *sightings) add(discs []obstacle.Disc) {
	const side, most = 0.3, 3000 // m
	for _, d := range discs {
		at := patch{int(math.Floor(d.X / side)), int(math.Floor(d.Y / side)), d.Speed != 0}
		if i, known := s.index[at]; known {
			s.discs[i] = d
		} else if len(s.discs) < most {
			if s.index == nil {
				s.index = map[patch]int{}
			}
			s.index[at], s.discs = len(s.discs), append(s.discs, d)
		}
	}
}

// A spot is an obstacle in the view from above, in pixels.
type spot struct {
	X, Y, Radius float64
	Colour       string
}

// draw shows what moved as a trail of dots.
func (s *sightings) draw(v view) (spots []spot) {
	const dot = 3 // pixels
	for _, d := range s.discs {
		at := v.pixel(d.X, d.Y)
		if d.Speed != 0 {
			spots = append(spots, spot{at.X, at.Y, dot, "#12a5b4"})
		} else {
			spots = append(spots, spot{at.X, at.Y, max(d.Radius*v.scale, dot), "#d62f2f"})
		}
	}
	return spots
}
