// Package scanmatch matches a lidar's scans to a map's walls. It scores a pose
// (Map.Fit), refines one (Map.Match) and finds every pose that fits (Search).
// It needs only a grid of cells, and does not know where that came from.
// Only NewMap and NewSearch allocate.
package scanmatch

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/world/raster"
)

const (
	// matchReach is the furthest from a wall that a return can be matched to it, in m.
	matchReach = 1.5

	distanceUnit = 1e-3      // m
	normalUnit   = 1.0 / 127 // of a unit vector
)

// Map is the signed distance to the walls. It is safe for concurrent use.
type Map struct {
	frame    raster.Frame
	cells    []cell
	floor    raster.Mask
	cellSize float64 // m
}

// cell holds the nearest wall as a line, so that one read gives a residual and its Jacobian.
type cell struct {
	distance int16 // from the cell's centre; negative inside a wall
	nx, ny   int8  // the wall's normal, toward free space; zero where there is none
}

// NewMap measures a grid whose solid cells stop a beam. A search looks for the car on the cells of floor, which the map keeps.
func NewMap(frame raster.Frame, solid, floor raster.Mask) *Map {
	field, depth := distanceField{frame.Width, frame.Height, make([]float32, len(solid.Set))}, make([]float32, len(solid.Set))
	solid.Distances(field.cells, true)
	solid.Distances(depth, false)
	for i, isSolid := range solid.Set {
		// A wall's face lies half a cell from the centres on either side of it.
		if field.cells[i] -= 0.5; isSolid {
			field.cells[i] = 0.5 - depth[i]
		}
	}
	m := &Map{frame, make([]cell, len(solid.Set)), floor, 1 / frame.PerMeter}
	for i, d := range field.cells {
		distance := float64(d) / frame.PerMeter
		m.cells[i].distance = int16(num.Limit(distance/distanceUnit, math.MaxInt16))
		if math.Abs(distance) < matchReach {
			nx, ny := field.normal(i%frame.Width, i/frame.Width)
			m.cells[i].nx, m.cells[i].ny = int8(math.Round(nx/normalUnit)), int8(math.Round(ny/normalUnit))
		}
	}
	return m
}

// Distance returns how far a point is from the nearest wall in m, negative inside a wall or beyond the map.
func (m *Map) Distance(x, y float64) float64 {
	distance, _, _ := m.wall(x, y)
	return distance
}

// onFloor reports whether a car can be at a point.
func (m *Map) onFloor(x, y float64) bool { return m.floor.At(m.frame.Cell(r2.Vec{X: x, Y: y})) }

// wall returns the signed distance of a point from the nearest wall, and that wall's normal.
func (m *Map) wall(x, y float64) (distance, nx, ny float64) {
	f := &m.frame
	u, v := (x-f.Origin.X)*f.PerMeter, (y-f.Origin.Y)*f.PerMeter
	if !(u >= 0 && v >= 0 && u < float64(f.Width) && v < float64(f.Height)) {
		return -matchReach, 0, 0
	}
	column, row := int(u), int(v)
	c := m.cells[row*f.Width+column]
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
		if distance >= matchReach {
			break
		}
		back += stride + max(distance, 0)
	}
	return 0, 0, 0, false
}

// distanceField is the signed distance in cells.
type distanceField struct {
	width, height int
	cells         []float32
}

func (f *distanceField) at(x, y int) float64 {
	return float64(f.cells[min(max(y, 0), f.height-1)*f.width+min(max(x, 0), f.width-1)])
}

// gradient is Sobel's, over span cells to each side.
func (f *distanceField) gradient(x, y, span int) (gx, gy float64) {
	rising, falling := f.at(x+span, y+span)-f.at(x-span, y-span), f.at(x+span, y-span)-f.at(x-span, y+span)
	gx = rising + falling + 2*(f.at(x+span, y)-f.at(x-span, y))
	gy = rising - falling + 2*(f.at(x, y+span)-f.at(x, y-span))
	return gx / float64(8*span), gy / float64(8*span)
}

// normal returns the direction away from the nearest wall, or zero midway between two.
// It is read some cells out in free space, where the steps of a slanted wall are smoothed out.
func (f *distanceField) normal(x, y int) (nx, ny float64) {
	const standOff, span, leastSlope, agreement = 5, 3, 0.3, 0.75
	gx, gy := f.gradient(x, y, 1)
	slope := math.Sqrt(gx*gx + gy*gy)
	if slope < leastSlope {
		return 0, 0
	}
	nx, ny = gx/slope, gy/slope
	out := max(standOff-f.at(x, y), 0)
	gx, gy = f.gradient(x+int(math.Round(out*nx)), y+int(math.Round(out*ny)), span)
	if slope = math.Sqrt(gx*gx + gy*gy); gx*nx+gy*ny < agreement {
		return nx, ny // another wall is nearer out there
	}
	return gx / slope, gy / slope
}
