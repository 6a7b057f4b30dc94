package mapserver

import (
	"fmt"
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/msgs"
)

// FromGrid reads the map that a map_server or a mapper publishes. A cell is a wall from an occupancy of 50.
func FromGrid(g *msgs.OccupancyGrid) (*Map, error) {
	info := &g.Info
	_, _, yaw := info.Origin.Orientation.Euler()
	origin := r2.Vec{X: info.Origin.Position.X, Y: info.Origin.Position.Y}
	switch {
	case len(g.Data) == 0 || uint64(info.Width)*uint64(info.Height) != uint64(len(g.Data)):
		return nil, fmt.Errorf("its %d cells do not fill a grid of %d × %d", len(g.Data), info.Width, info.Height)
	case !(info.Resolution >= 1e-3 && info.Resolution <= 10):
		return nil, fmt.Errorf("its resolution of %g m is outside 0.001 to 10", info.Resolution)
	case !(r2.Norm(origin)+math.Abs(yaw) < math.MaxFloat32):
		return nil, fmt.Errorf("its origin (%g, %g, yaw %g) is not finite", origin.X, origin.Y, yaw)
	}
	width, height := int(info.Width), int(info.Height)
	picture := image.NewGray(image.Rect(0, 0, width, height))
	for i, occupancy := range g.Data {
		picture.Pix[(height-1-i/width)*width+i%width] = uint8(occupancy)
	}
	sin, cos := math.Sincos(yaw)
	m := &Map{origin: origin, xAxis: r2.Vec{X: cos, Y: sin}}
	m.classify(description{mode: "raw", resolution: float64(info.Resolution), occupied: 0.5}, picture)
	return m, nil
}
