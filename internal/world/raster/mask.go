// Package raster holds the operations on binary grids that tracks are found
// and drawn with: regions, distances and loops.
package raster

import (
	"image"
	"math"
	"slices"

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

// Any reports whether any cell in the box has value. Cells beyond the edge are clear.
func (m Mask) Any(box image.Rectangle, value bool) bool {
	inside := box.Intersect(image.Rect(0, 0, m.Width, m.Height))
	for y := inside.Min.Y; y < inside.Max.Y; y++ {
		if slices.Contains(m.Set[y*m.Width:][inside.Min.X:inside.Max.X], value) {
			return true
		}
	}
	return !value && inside != box
}

// Grow gives value to every cell within a square of the given radius round a
// cell that has it.
func (m Mask) Grow(value bool, radius int) {
	for y := range m.Height {
		growRow(m.Set[y*m.Width:][:m.Width], value, radius)
	}
	// Up and then down, a row at a time: column by column would miss the cache at every cell.
	for _, y := range []struct{ first, step int }{{0, 1}, {m.Height - 1, -1}} {
		reach := make([]int32, m.Width) // the count of rows up to which each column is covered
		for n := range int32(m.Height) {
			row := m.Set[(y.first+int(n)*y.step)*m.Width:][:len(reach)]
			for x, v := range row {
				if v == value {
					reach[x] = n + int32(radius) + 1
				} else if n < reach[x] {
					row[x] = value
				}
			}
		}
	}
}

func growRow(row []bool, value bool, radius int) {
	for x := 0; x < len(row); {
		start := x + runLength(row[x:], value)
		end := start + runLength(row[start:], !value)
		for i := start; i < end; i++ {
			if start > 0 && i < start+radius || end < len(row) && i >= end-radius {
				row[i] = value
			} else {
				i = max(i, end-radius-1)
			}
		}
		x = end
	}
}

// runLength counts the cells at the start of row that have value.
func runLength(row []bool, value bool) int {
	if n := slices.Index(row, !value); n >= 0 {
		return n
	}
	return len(row)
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
