package track

import (
	"image"
	"math"
	"slices"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/scanmatch"
)

// Walls returns the map that scans are matched to. The first call measures it.
// It is an occupancy map's own walls, and for any other form of track the edge of the road.
func (t *Track) Walls() *scanmatch.Map {
	t.wallsOnce.Do(func() {
		costs := t.Map.Cells()
		solid := func(i int) bool { return costs[i] > Boundary }
		if t.occupied != nil {
			solid = func(i int) bool { return t.occupied[i/8]>>(i%8)&1 != 0 }
		}
		t.walls = scanmatch.NewMap(frameOf(t.Map), solid, func(i int) bool { return costs[i] <= Boundary })
	})
	return t.walls
}

// markOccupied notes which of the track's cells the occupancy map shows as walls. The road's edge is no
// substitute: it closes gaps, fills clutter, and runs along unknown space, through which a lidar sees.
func (t *Track) markOccupied(m *mapserver.Map) {
	const fringe = 0.1 // m; a drawn line has grey edges, and a mapped wall has unknown space behind it
	if t.Unwalled = !slices.Contains(m.Cells, mapserver.Wall); t.Unwalled {
		return
	}
	clear := m.AtLeast(mapserver.Unknown)
	clear.Grow(false, int(math.Round(fringe*m.PerMeter)))
	frame := frameOf(t.Map)
	samples := int(math.Ceil(frame.PerMeter/m.PerMeter - 1e-3))
	t.occupied = make([]uint8, packedSize(frame.Width*frame.Height))
	for i, kind := range m.Cells {
		if clear.Set[i] || kind > mapserver.Unknown {
			continue
		}
		for k := range samples * samples {
			x, y := (float64(k%samples)+0.5)/float64(samples), (float64(k/samples)+0.5)/float64(samples)
			if cell := frame.Cell(m.World(float64(i%m.Width)+x, float64(i/m.Width)+y)); cell.In(image.Rect(0, 0, frame.Width, frame.Height)) {
				at := cell.Y*frame.Width + cell.X
				t.occupied[at/8] |= 1 << (at % 8)
			}
		}
	}
}

// packedSize returns the bytes that hold a bit for each cell.
func packedSize(cells int) int { return (cells + 7) / 8 }

// Surveyed reports whether the walls are an occupancy map's, which a lidar has seen.
func (t *Track) Surveyed() bool { return t.occupied != nil }
