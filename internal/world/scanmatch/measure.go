package scanmatch

import (
	"image"
	"math"
	"slices"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/world/raster"
)

// NewMap measures a grid whose solid cells stop a beam. A search looks for the car on the cells of floor, which the map keeps.
// Both take a cell's row-major index.
func NewMap(frame raster.Frame, solid, floor func(index int) bool) *Map {
	const stencil = 4 // cells that a normal reads beyond its own
	tiles := func(cells int) int { return (cells + tileSide - 1) / tileSide }
	m := &Map{frame: frame, cellSize: 1 / frame.PerMeter, floor: floor, across: tiles(frame.Width)}
	m.tiles = make([]*tile, m.across*tiles(frame.Height))
	var open, filled tile
	for i := range open {
		open[i].distance, filled[i].distance = matchReach/distanceUnit, -matchReach/distanceUnit
	}
	edges, pad := edgeTiles(frame, solid, m.across, len(m.tiles)), max(int(matchReach*frame.PerMeter), 8)+stencil
	edges.Grow(true, tiles(pad))
	var field distanceField
	for i := range m.tiles {
		corner := image.Pt(i%m.across, i/m.across).Mul(tileSide)
		if m.tiles[i] = &open; solid(corner.Y*frame.Width + corner.X) {
			m.tiles[i] = &filled
		}
		if window := (image.Rectangle{corner, corner.Add(image.Pt(tileSide, tileSide))}).Inset(-pad); edges.Set[i] && field.measure(frame, solid, window) {
			m.tiles[i] = field.tile(pad, m.cellSize)
		}
	}
	return m
}

// edgeTiles marks the tiles in which a cell differs from the one to its left or below it.
func edgeTiles(frame raster.Frame, solid func(int) bool, across, count int) raster.Mask {
	edges, below := raster.NewMask(across, count/across), make([]bool, frame.Width)
	for y := range frame.Height {
		for x := range below {
			here := solid(y*frame.Width + x)
			if x > 0 && here != below[x-1] || y > 0 && here != below[x] {
				edges.Set[y/tileSide*across+x/tileSide] = true
			}
			below[x] = here
		}
	}
	return edges
}

// distanceField is the signed distance in cells, over a square window round one tile.
type distanceField struct {
	solid        raster.Mask
	cells, depth []float32
}

// measure fills the field, and reports whether the window holds any wall's face. Beyond the grid its edge cells repeat.
func (f *distanceField) measure(frame raster.Frame, solid func(int) bool, window image.Rectangle) bool {
	side := window.Dx()
	if f.cells == nil {
		f.solid, f.cells, f.depth = raster.NewMask(side, side), make([]float32, side*side), make([]float32, side*side)
	}
	for y := range side {
		row := min(max(window.Min.Y+y, 0), frame.Height-1) * frame.Width
		for x := range side {
			f.solid.Set[y*side+x] = solid(row + min(max(window.Min.X+x, 0), frame.Width-1))
		}
	}
	if !slices.Contains(f.solid.Set, !f.solid.Set[0]) {
		return false
	}
	f.solid.Distances(f.cells, true)
	f.solid.Distances(f.depth, false)
	for i, isSolid := range f.solid.Set {
		// A wall's face lies half a cell from the centres on either side of it.
		if f.cells[i] -= 0.5; isSolid {
			f.cells[i] = 0.5 - f.depth[i]
		}
	}
	return true
}

// tile returns the middle of the window, which lies pad cells in.
func (f *distanceField) tile(pad int, cellSize float64) *tile {
	t := new(tile)
	for i := range t {
		x, y := pad+i%tileSide, pad+i/tileSide
		distance := f.at(x, y) * cellSize
		t[i].distance = int16(math.Round(num.Limit(distance, matchReach) / distanceUnit))
		if math.Abs(distance) < matchReach {
			nx, ny := f.normal(x, y)
			t[i].nx, t[i].ny = int8(math.Round(nx/normalUnit)), int8(math.Round(ny/normalUnit))
		}
	}
	return t
}

func (f *distanceField) at(x, y int) float64 {
	side := f.solid.Width
	return float64(f.cells[min(max(y, 0), side-1)*side+min(max(x, 0), side-1)])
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
