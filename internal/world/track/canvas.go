package track

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
	"dmdmpc/pkg/costmap"
)

const (
	margin       = 5       // m of map round a drawn track
	outsideSlope = 3       // cost per metre beyond the boundary, which leads a car back
	maxCells     = 1 << 26 // as for a costmap

	cellsPerHalfWidth = 15
	maxAutoResolution = 20 // cells a metre
)

// canvas is a costmap being drawn.
type canvas struct {
	raster.Frame
	costs []float32
}

// newCanvas covers the box and a margin. Its edges lie on whole metres, which
// the float32 bounds of a map file hold exactly. With no resolution asked for,
// it takes the suggested one, or less if the map would be too large.
func newCanvas(box r2.Box, asked int, suggested float64) (*canvas, error) {
	origin := r2.Vec{X: math.Floor(box.Min.X - margin), Y: math.Floor(box.Min.Y - margin)}
	width, height := math.Ceil(box.Max.X+margin)-origin.X, math.Ceil(box.Max.Y+margin)-origin.Y
	perMeter := float64(asked)
	if asked == 0 {
		suggested = min(math.Ceil(suggested-1e-6), maxAutoResolution)
		fits := math.Floor(math.Sqrt(maxCells / (width * height)))
		perMeter = max(min(suggested, fits), math.Ceil(suggested/3))
	}
	if !(width*height*perMeter*perMeter <= maxCells) {
		return nil, fmt.Errorf("%.0f × %.0f m at %g cells a metre is over the limit of %d cells: check that the units are metres, or lower track_resolution",
			width, height, perMeter, maxCells)
	}
	return blankCanvas(raster.Frame{Origin: origin, PerMeter: perMeter, Width: int(width * perMeter), Height: int(height * perMeter)}), nil
}

// blankCanvas has no road yet.
func blankCanvas(f raster.Frame) *canvas {
	const large = 1 << 22 // cells
	if f.Width*f.Height > large {
		debug.FreeOSMemory() // the working grids that were freed are too small to be used again for this
	}
	return &canvas{f, slices.Repeat([]float32{boundaryCost}, f.Width*f.Height)}
}

// road is the cells that cost less than the boundary.
func (c *canvas) road() raster.Rows { return raster.Below(c.costs, c.Width, boundaryCost) }

func (c *canvas) row(y int) []float32 { return c.costs[y*c.Width:][:c.Width] }

// vergeCost is the cost of a cell that is d cells from the road. Flight records rely on its every bit.
func vergeCost(d float32, perMeter float64) float32 {
	// The boundary lies half a cell from the last cell's centre. The conversion forbids a fused multiply-add.
	return boundaryCost + float32((d-0.5)*float32(outsideSlope/perMeter))
}

// drawVerge makes the cost rise with the distance from the road.
func (c *canvas) drawVerge() {
	for y, distances := range c.road().Distances(true) {
		row := c.row(y)
		for x, d := range distances {
			if d > 0 {
				row[x] = vergeCost(d, c.PerMeter)
			}
		}
	}
}

// finish returns the map, once the road has been drawn.
func (c *canvas) finish() (*costmap.Map, error) {
	c.drawVerge()
	return costmap.New(c.Origin.X, c.Origin.Y, c.PerMeter, c.Width, c.Height, c.costs)
}
