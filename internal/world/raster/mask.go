// Package raster holds the operations on binary grids that tracks are found
// and drawn with: regions, distances and loops.
package raster

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Mask is a row-major grid of cells that are set or clear.
type Mask struct {
	Width, Height int
	Set           []bool
}

// NewMask returns a clear mask.
func NewMask(width, height int) Mask {
	return Mask{width, height, make([]bool, width*height)}
}

// At reports whether the cell is set. Cells beyond the edge are clear.
func (m Mask) At(p image.Point) bool {
	return p.X >= 0 && p.X < m.Width && p.Y >= 0 && p.Y < m.Height && m.Set[p.Y*m.Width+p.X]
}

// Grow gives value to every cell within a square of the given radius round a
// cell that has it.
func (m Mask) Grow(value bool, radius int) {
	line := make([]bool, max(m.Width, m.Height))
	growLine := func(first, stride, count int) {
		for i := range count {
			line[i] = m.Set[first+i*stride]
		}
		covered := 0
		for i, v := range line[:count] {
			if v != value {
				continue
			}
			for covered = max(covered, i-radius); covered <= min(i+radius, count-1); covered++ {
				m.Set[first+covered*stride] = value
			}
		}
	}
	for y := range m.Height {
		growLine(y*m.Width, 1, m.Width)
	}
	for x := range m.Width {
		growLine(x, m.Width, m.Height)
	}
}

// Square returns the cells within radius of a cell, along either axis.
func Square(cell image.Point, radius int) image.Rectangle {
	return image.Rectangle{Min: cell, Max: cell.Add(image.Pt(1, 1))}.Inset(-radius)
}

// Frame places a grid in the world, with its rows along x.
type Frame struct {
	Origin        r2.Vec  // m; the outer corner of the first cell
	PerMeter      float64 // cells
	Width, Height int
}

// Center returns the middle of a cell.
func (f Frame) Center(cell image.Point) r2.Vec {
	return r2.Vec{X: f.Origin.X + (float64(cell.X)+0.5)/f.PerMeter, Y: f.Origin.Y + (float64(cell.Y)+0.5)/f.PerMeter}
}

// Cell returns the cell that contains p, which may lie beyond the grid.
func (f Frame) Cell(p r2.Vec) image.Point {
	return image.Pt(int(math.Floor((p.X-f.Origin.X)*f.PerMeter)), int(math.Floor((p.Y-f.Origin.Y)*f.PerMeter)))
}

// Index returns the row-major index of the grid's cell nearest to p, for any p.
func (f Frame) Index(p r2.Vec) int {
	clamp := func(position float64, count int) int {
		if !(position > 0) {
			return 0
		}
		return int(min(position, float64(count-1)))
	}
	return clamp((p.Y-f.Origin.Y)*f.PerMeter, f.Height)*f.Width + clamp((p.X-f.Origin.X)*f.PerMeter, f.Width)
}
