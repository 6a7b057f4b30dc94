// Package scanmatch matches a lidar's scans to a map's walls. It scores a pose
// (Map.Fit), refines one (Map.Match) and finds every pose that fits (Search).
// It needs only a grid of cells, and does not know where that came from.
// Only NewMap and NewSearch allocate.
package scanmatch

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
)

const (
	// matchReach is the furthest from a wall that a return can be matched to it, in m.
	matchReach = 1.5

	distanceUnit = 1e-3      // m
	normalUnit   = 1.0 / 127 // of a unit vector
)

// Map is the signed distance to the walls, up to matchReach. It is safe for concurrent use.
type Map struct {
	frame    raster.Frame
	cellSize float64 // m
	floor    func(index int) bool
	// Tiles far from any wall share their storage, so a long track costs its length and not its area.
	tiles  []*tile
	across int // tiles in a row
}

const tileSide = 64 // cells

type tile [tileSide * tileSide]cell

// cell holds the nearest wall as a line, so that one read gives a residual and its Jacobian.
type cell struct {
	distance int16 // from the cell's centre; negative inside a wall
	nx, ny   int8  // the wall's normal, toward free space; zero where there is none
}

// Distance returns how far a point is from the nearest wall in m, up to 1.5 m. It is negative inside a wall or beyond the map.
func (m *Map) Distance(x, y float64) float64 {
	distance, _, _ := m.wall(x, y)
	return distance
}

// onFloor reports whether a car can be at a point.
func (m *Map) onFloor(x, y float64) bool {
	c := m.frame.Cell(r2.Vec{X: x, Y: y})
	return c.In(image.Rect(0, 0, m.frame.Width, m.frame.Height)) && m.floor(c.Y*m.frame.Width+c.X)
}

// wall returns the signed distance of a point from the nearest wall, and that wall's normal.
func (m *Map) wall(x, y float64) (distance, nx, ny float64) {
	f := &m.frame
	u, v := (x-f.Origin.X)*f.PerMeter, (y-f.Origin.Y)*f.PerMeter
	if !(u >= 0 && v >= 0 && u < float64(f.Width) && v < float64(f.Height)) {
		return -matchReach, 0, 0
	}
	column, row := int(u), int(v)
	c := m.tiles[uint(row)/tileSide*uint(m.across)+uint(column)/tileSide][uint(row)%tileSide*tileSide+uint(column)%tileSide]
	nx, ny = float64(c.nx)*normalUnit, float64(c.ny)*normalUnit
	return float64(c.distance)*distanceUnit + (nx*(u-float64(column)-0.5)+ny*(v-float64(row)-0.5))*m.cellSize, nx, ny
}

// facingWall is wall for a return at (x, y) on a beam of direction (dx, dy). A return that lies past
// the middle of a wall is nearest to its far face, which no beam can hit: the near face is taken.
func (m *Map) facingWall(x, y, dx, dy float64) (distance, nx, ny float64, ok bool) {
	const (
		stride, strides = 0.12, 3 // m back along the beam
		grazing         = 0.1     // cosine; a normal is not known better
	)
	back := 0.0
	for range strides + 1 {
		distance, nx, ny = m.wall(x-back*dx, y-back*dy)
		if along := nx*dx + ny*dy; along < grazing && (nx != 0 || ny != 0) {
			return distance + back*along, nx, ny, true
		}
		if math.Abs(distance) >= matchReach {
			break
		}
		back += stride + max(distance, 0)
	}
	return 0, 0, 0, false
}
