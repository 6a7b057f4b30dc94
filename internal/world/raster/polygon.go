package raster

import (
	"image"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Fill returns the cells whose centres lie inside a polygon within the frame.
func (f Frame) Fill(polygon []r2.Vec) Mask {
	// Cells counted from half a cell on have their corners at the centres.
	centers := f
	centers.Origin = f.Center(image.Point{})
	crossings := make([][]int, f.Height)
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		from, to := centers.Cell(a).Y, centers.Cell(b).Y
		for row := min(from, to) + 1; row <= max(from, to); row++ {
			t := min(max((f.Center(image.Pt(0, row)).Y-a.Y)/(b.Y-a.Y), 0), 1)
			crossings[row] = append(crossings[row], centers.Cell(r2.Vec{X: a.X + t*(b.X-a.X)}).X+1)
		}
	}
	m := NewMask(f.Width, f.Height)
	for row, columns := range crossings {
		slices.Sort(columns)
		for span := range slices.Chunk(columns, 2) {
			for x := span[0]; x < span[1]; x++ {
				m.Set[row*f.Width+x] = true
			}
		}
	}
	return m
}
