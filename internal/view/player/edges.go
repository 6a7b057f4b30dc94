package player

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// ground is a map, or nil where there is none.
type ground struct{ *costmap.Map }

// groundOf takes open ground, on which a bag with no map is replayed, for no map.
func groundOf(t *track.Track) ground {
	if t == nil || t.Map == nil || t.Circuit == nil && slices.Max(t.Map.Cells()) == 0 {
		return ground{}
	}
	return ground{t.Map}
}

func (g ground) known() bool { return g.Map != nil }

func (g ground) onTrack(x, y float64) bool { return g.Contains(x, y) && g.At(x, y) < track.Boundary }

// Edges returns the loops that part the track from the rest, a vast map being read more coarsely.
func Edges(m *costmap.Map) (loops [][]r2.Vec) {
	g := ground{m}
	const mostCells = 2 << 20
	width, height := g.Size()
	stride := int(math.Ceil(math.Sqrt(float64(width*height) / mostCells)))
	xMin, _, yMin, _ := g.Bounds()
	size := float64(stride) / g.PixelsPerMeter()
	inside := func(c image.Point) bool {
		return g.onTrack(xMin+(float64(c.X)+0.5)*size, yMin+(float64(c.Y)+0.5)*size)
	}
	seen := map[image.Point]bool{} // cells whose lower side has been walked
	for y := 0; y*stride < height; y++ {
		for x := 0; x*stride < width; x++ {
			if start := image.Pt(x, y); inside(start) && !inside(image.Pt(x, y-1)) && !seen[start] {
				loop := smooth(walk(start, inside, seen))
				for i, p := range loop {
					loop[i] = r2.Vec{X: xMin + p.X*size, Y: yMin + p.Y*size}
				}
				loops = append(loops, loop)
			}
		}
	}
	return loops
}

// walk follows the cells' sides with the track on its left, and returns the middle of each, in cells.
func walk(start image.Point, inside func(image.Point) bool, seen map[image.Point]bool) (loop []r2.Vec) {
	east := image.Pt(1, 0)
	for cell, ahead := start, east; len(loop) == 0 || cell != start || ahead != east; {
		right := image.Pt(ahead.Y, -ahead.X)
		if ahead == east {
			seen[cell] = true
		}
		loop = append(loop, r2.Vec{X: float64(cell.X) + float64(1+right.X)/2, Y: float64(cell.Y) + float64(1+right.Y)/2})
		switch next := cell.Add(ahead); {
		case !inside(next):
			ahead = right.Mul(-1)
		case inside(next.Add(right)):
			cell, ahead = next.Add(right), right
		default:
			cell = next
		}
	}
	return loop
}

// smooth takes the stairs out of a loop that is long enough to have any, and thins it.
func smooth(loop []r2.Vec) (points []r2.Vec) {
	const span, step, shortest = 6, 3, 40
	if len(loop) < shortest {
		return loop
	}
	for i := 0; i < len(loop); i += step {
		var sum r2.Vec
		for k := range span {
			sum = r2.Add(sum, loop[(i+k)%len(loop)])
		}
		points = append(points, r2.Scale(1.0/span, sum))
	}
	return points
}
