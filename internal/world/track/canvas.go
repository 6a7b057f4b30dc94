package track

import (
	"fmt"
	"math"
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
	costs   []float32
	scratch []float32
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
	frame := raster.Frame{Origin: origin, PerMeter: perMeter, Width: int(width * perMeter), Height: int(height * perMeter)}
	count := frame.Width * frame.Height
	return &canvas{frame, slices.Repeat([]float32{boundaryCost}, count), make([]float32, count)}, nil
}

// finish makes the cost rise with the distance from the road, and returns the map.
func (c *canvas) finish(road raster.Mask) (*costmap.Map, error) {
	road.Distances(c.scratch, true)
	for i, onRoad := range road.Set {
		if !onRoad {
			// The boundary lies half a cell from the last cell's centre.
			c.costs[i] = boundaryCost + (c.scratch[i]-0.5)*float32(outsideSlope/c.PerMeter)
		}
	}
	return costmap.New(c.Origin.X, c.Origin.Y, c.PerMeter, c.Width, c.Height, c.costs)
}
