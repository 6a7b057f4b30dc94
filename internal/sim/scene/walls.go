// Package scene is what a simulated car can hit or see.
package scene

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// Walls is the distance to a map's cells above the boundary's value, and to its edge.
type Walls struct {
	source        *costmap.Map
	x0, y0, scale float64 // the corner, and cells per metre
	width, height int
	// The distance in m from each cell's centre to the nearest wall's face; negative in a wall.
	// All tiles with no road are one and the same, so that a long track costs its length.
	tiles  []*tile
	across int // tiles in a row
}

const tileSide = 32 // cells

type tile [tileSide * tileSide]float32

// latest spares a series of runs on one map from measuring it each time.
var latest struct {
	sync.Mutex
	walls *Walls
}

// WallsOf measures a map.
func WallsOf(m *costmap.Map) *Walls {
	latest.Lock()
	defer latest.Unlock()
	if latest.walls == nil || latest.walls.source != m {
		latest.walls = measure(m)
	}
	return latest.walls
}

func measure(m *costmap.Map) *Walls {
	w := &Walls{source: m, scale: m.PixelsPerMeter()}
	w.x0, _, w.y0, _ = m.Bounds()
	w.width, w.height = m.Size()
	var solid tile
	for i := range solid {
		solid[i] = -0.5 / float32(w.scale)
	}
	w.across = (w.width + tileSide - 1) / tileSide
	w.tiles = slices.Repeat([]*tile{&solid}, w.across*((w.height+tileSide-1)/tileSide))
	for y, row := range raster.Below(m.Cells(), w.width, math.Nextafter32(track.Boundary, math.MaxFloat32)).Clearances() {
		for x, d := range row {
			if d == 0 {
				continue
			}
			t := &w.tiles[y/tileSide*w.across+x/tileSide]
			if *t == &solid {
				*t = new(solid)
			}
			(*t)[y%tileSide*tileSide+x%tileSide] = (d - 0.5) / float32(w.scale)
		}
	}
	return w
}

// cell is a wall's value beyond the edge.
func (w *Walls) cell(column, row int) float64 {
	if uint(column) >= uint(w.width) || uint(row) >= uint(w.height) {
		return -0.5 / w.scale
	}
	x, y := uint(column), uint(row)
	return float64(w.tiles[y/tileSide*uint(w.across)+x/tileSide][y%tileSide*tileSide+x%tileSide])
}

// Distance returns how far a point is from the nearest wall in m, and 0 in one.
func (w *Walls) Distance(x, y float64) float64 {
	x, y = (x-w.x0)*w.scale, (y-w.y0)*w.scale
	if !(x >= 0 && y >= 0) || w.cell(int(x), int(y)) < 0 {
		return 0
	}
	left, below := math.Floor(x-0.5), math.Floor(y-0.5)
	i, j, u, v := int(left), int(below), x-0.5-left, y-0.5-below
	return max((1-v)*((1-u)*w.cell(i, j)+u*w.cell(i+1, j))+v*((1-u)*w.cell(i, j+1)+u*w.cell(i+1, j+1)), 1e-6)
}

// Clearance returns the least distance from a box's outline to a wall in m, and 0 if they touch.
func (w *Walls) Clearance(b Box) float64 {
	least, corners := math.Inf(1), b.corners()
	fine := min(0.5/w.scale, 0.02) // m
	for i, from := range corners {
		to := corners[(i+1)%len(corners)]
		length := math.Hypot(to.X-from.X, to.Y-from.Y)
		for along := 0.0; along < length; {
			d := w.Distance(from.X+(to.X-from.X)*along/length, from.Y+(to.Y-from.Y)*along/length)
			least = min(least, d)
			along += max(fine, d-least-1/w.scale, least/4) // nothing nearer lies within this
		}
	}
	return least
}

// Cast returns how far a ray of unit direction runs before it enters a wall, or
// reach if that is less. It strides by the distance to the walls, and near them goes cell by cell.
func (w *Walls) Cast(from, direction r2.Vec, reach float64) float64 {
	const slack = math.Sqrt2 - 0.5 // cells by which a point may be nearer to a wall than its cell's value says
	x0, y0, end := (from.X-w.x0)*w.scale, (from.Y-w.y0)*w.scale, reach*w.scale
	perX, perY := 1/math.Abs(direction.X), 1/math.Abs(direction.Y)
	for t := 0.0; t < end; {
		x, y := x0+t*direction.X, y0+t*direction.Y
		column, row := int(x), int(y)
		free := w.cell(column, row) * w.scale
		if free < 0 || !(x >= 0 && y >= 0) {
			return t / w.scale
		}
		if free > 1+slack {
			t += free - slack
		} else {
			t += min(toBorder(x-float64(column), direction.X)*perX, toBorder(y-float64(row), direction.Y)*perY)
		}
	}
	return reach
}

// toBorder returns the way out of a cell along one axis, and a little more.
func toBorder(within, direction float64) float64 {
	if direction < 0 {
		return within + 1e-6
	}
	return 1 - within + 1e-6
}
