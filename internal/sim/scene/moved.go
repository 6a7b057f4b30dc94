package scene

import (
	"math"
	"math/rand/v2"
	"slices"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/num"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// movedWalls returns the walls of a track whose map is out of date. Stretches of some metres
// stand that far inside or outside the map's edge, and about half of them where the map has them.
func movedWalls(m *costmap.Map, by float64, seed uint64) *Walls {
	if by == 0 {
		return WallsOf(m)
	}
	const wavelength, stream = 9, 0x6d6f766564 // m; apart from other uses of the seed
	random := rand.New(rand.NewPCG(seed, stream))
	sin, cos := math.Sincos(2 * math.Pi * random.Float64())
	u0, v0 := wavelength*random.Float64(), wavelength*random.Float64()
	clearance, cells := line.Clearance(m), slices.Clone(m.Cells())
	x0, _, y0, _ := m.Bounds()
	width, height := m.Size()
	for i := range cells {
		x, y := x0+(float64(i%width)+0.5)/m.PixelsPerMeter(), y0+(float64(i/width)+0.5)/m.PixelsPerMeter()
		if inside := clearance.At(x, y); math.Abs(inside) < by {
			wave := math.Sin(2*math.Pi*(cos*x+sin*y+u0)/wavelength) * math.Sin(2*math.Pi*(cos*y-sin*x+v0)/wavelength)
			if cells[i] = 0; inside < by*math.Copysign(num.Clamp(5*(math.Abs(wave)-0.25), 0, 1), wave) {
				cells[i] = 2 * track.Boundary
			}
		}
	}
	return measure(must.Get(costmap.New(x0, y0, m.PixelsPerMeter(), width, height, cells)))
}

// Walls returns the walls as they really stand.
func (s *Scene) Walls() *Walls { return s.walls }
