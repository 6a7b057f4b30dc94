package replay

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// ground is where a bag's poses lie.
type ground struct {
	track          *costmap.Map
	poses, onTrack int
	min, max       r2.Vec
}

func (g *ground) add(x, y float64) {
	const farthest = 9e6 // m; a costmap's corner may be no further out
	if !(math.Hypot(x, y) < farthest) {
		return
	}
	if g.poses++; g.poses == 1 {
		g.min, g.max = r2.Vec{X: x, Y: y}, r2.Vec{X: x, Y: y}
	}
	g.min, g.max = r2.Vec{X: min(g.min.X, x), Y: min(g.min.Y, y)}, r2.Vec{X: max(g.max.X, x), Y: max(g.max.Y, y)}
	if g.track.Contains(x, y) && g.track.At(x, y) <= 1 {
		g.onTrack++
	}
}

func (g *ground) isTrack() bool { return 4*g.onTrack >= 3*g.poses }

// openField returns a map that costs nothing anywhere around the poses.
func (g *ground) openField() (*track.Track, error) {
	const margin, cellSize, widest = 100, 10, 1000 // m, m, cells
	size := r2.Sub(g.max, g.min)
	perMeter := max(min(1.0/cellSize, widest/(max(size.X, size.Y)+2*margin)), 0.01)
	cells := func(span float64) int { return min(int((span+2*margin)*perMeter)+1, widest+1) }
	width, height := cells(size.X), cells(size.Y)
	m, err := costmap.New(g.min.X-margin, g.min.Y-margin, perMeter, width, height, make([]float32, width*height))
	if err != nil {
		return nil, fmt.Errorf("cannot lay a map under the poses: %w", err)
	}
	return track.FromMap(m), nil
}
