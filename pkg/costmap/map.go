// Package costmap looks up the cost of a place on a track, and reads and
// writes AutoRally's map files.
//
// By convention the cost is 0 on the centerline, 1 on the boundary and more
// outside. A map has at most 2²⁶ cells (256 MiB), and 65536 along a side.
package costmap

import (
	"fmt"
	"math"
)

const (
	maxCells      = 1 << 26
	maxSide       = 1 << 16
	maxCoordinate = 1e7 // m; larger than any UTM northing
	minResolution = 1e-2
	maxResolution = 1e3 // cells a metre
)

// Map is a grid of square cells, aligned with the world's axes. It is safe for
// concurrent use.
type Map struct {
	xMin, yMin     float64 // m
	pixelsPerMeter float64
	width, height  int
	cells          []float32
}

// New makes a map whose first cell has its lower left corner at (xMin, yMin).
// The cells are row-major, with row 0 at the least y. The map keeps the slice,
// which must not change afterwards.
func New(xMin, yMin, pixelsPerMeter float64, width, height int, cells []float32) (*Map, error) {
	if err := checkGeometry(xMin, yMin, pixelsPerMeter, float64(width), float64(height)); err != nil {
		return nil, err
	}
	if len(cells) != width*height {
		return nil, fmt.Errorf("%d cells do not fill a map of %d × %d", len(cells), width, height)
	}
	for i, v := range cells {
		if !(v >= -math.MaxFloat32 && v <= math.MaxFloat32) {
			return nil, fmt.Errorf("the cell in row %d, column %d is %g, not finite", i/width, i%width, v)
		}
	}
	return &Map{xMin, yMin, pixelsPerMeter, width, height, cells}, nil
}

// checkGeometry takes the size as floats, which cannot overflow.
func checkGeometry(xMin, yMin, pixelsPerMeter, width, height float64) error {
	switch {
	case !(pixelsPerMeter >= minResolution && pixelsPerMeter <= maxResolution):
		return fmt.Errorf("%g pixels per metre is outside the limits of %g to %g", pixelsPerMeter, minResolution, maxResolution)
	case !(math.Abs(xMin) <= maxCoordinate && math.Abs(yMin) <= maxCoordinate):
		return fmt.Errorf("the corner (%g, %g) is over the limit of %g m from the origin", xMin, yMin, maxCoordinate)
	case !(width >= 1 && height >= 1):
		return fmt.Errorf("the map is %.0f × %.0f cells: each upper bound must exceed the lower", width, height)
	case width > maxSide || height > maxSide || width*height > maxCells:
		return fmt.Errorf("the map is %.0f × %.0f cells, over the limit of %d cells or %d a side", width, height, maxCells, maxSide)
	}
	return nil
}

// At returns the cost of the cell that contains the point, in metres. Outside
// the map it returns the nearest cell's. A NaN counts as the lower bound.
func (m *Map) At(x, y float64) float64 {
	column := clampedIndex((x-m.xMin)*m.pixelsPerMeter, m.width)
	row := clampedIndex((y-m.yMin)*m.pixelsPerMeter, m.height)
	return float64(m.cells[row*m.width+column])
}

func clampedIndex(position float64, count int) int {
	switch {
	case position >= float64(count):
		return count - 1
	case position > 0:
		return int(position)
	}
	return 0
}

// Contains reports whether a cell of the map contains the point.
func (m *Map) Contains(x, y float64) bool {
	xMin, xMax, yMin, yMax := m.Bounds()
	return x >= xMin && x < xMax && y >= yMin && y < yMax
}

// Bounds returns the map's outer edges in metres.
func (m *Map) Bounds() (xMin, xMax, yMin, yMax float64) {
	return m.xMin, m.xMin + float64(m.width)/m.pixelsPerMeter, m.yMin, m.yMin + float64(m.height)/m.pixelsPerMeter
}

// Size returns the number of columns and rows.
func (m *Map) Size() (width, height int) { return m.width, m.height }

// PixelsPerMeter returns the number of cells along one metre.
func (m *Map) PixelsPerMeter() float64 { return m.pixelsPerMeter }

// Cells returns the map's own cells, laid out as for New. Do not change them.
func (m *Map) Cells() []float32 { return m.cells }
