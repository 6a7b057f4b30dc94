package scanmatch

import (
	"image"
	"math"

	"dmdmpc/internal/world/raster"
)

const (
	searchCell = 0.2 // m between the positions that a search tries; Match closes the rest
	levels     = 4   // the coarsest has squares of 1.6 m
	topSize    = 1 << (levels - 1)

	// searchRange is that of the furthest return that bounds a search, in m.
	searchRange = 10
	// border is the empty cells round a pyramid, so that no look-up needs a check.
	border = int(searchRange/searchCell) + topSize + 2
)

// pyramid bounds the fit over squares of positions (Hess et al., ICRA 2016). At level h a cell
// holds the greatest value of the 2ʰ × 2ʰ cells that have it as their least corner.
type pyramid struct {
	frame raster.Frame
	wall  [levels][]uint8 // how likely a return that ends in the cell is on a wall, out of 255
	free  [levels][]uint8 // 1 if a car can stand there
}

func newPyramid(m *Map) *pyramid {
	const (
		sure, never = 0.17, 0.35 // m from a wall, allowing for the grid of positions and headings
	)
	source := m.frame
	cells := func(n int) int { return int(math.Ceil(float64(n)/source.PerMeter/searchCell)) + 2*border }
	p := &pyramid{frame: raster.Frame{Origin: source.Origin, PerMeter: 1 / searchCell, Width: cells(source.Width), Height: cells(source.Height)}}
	p.frame.Origin.X -= float64(border) * searchCell
	p.frame.Origin.Y -= float64(border) * searchCell
	width := p.frame.Width
	p.wall[0], p.free[0] = make([]uint8, width*p.frame.Height), make([]uint8, width*p.frame.Height)
	for i := range p.wall[0] {
		centre := p.frame.Center(image.Pt(i%width, i/width))
		distance := m.Distance(centre.X, centre.Y)
		p.wall[0][i] = uint8(math.MaxUint8 * min(max((never-math.Abs(distance))/(never-sure), 0), 1))
		if m.onFloor(centre.X, centre.Y) {
			p.free[0][i] = 1
		}
	}
	for h := 1; h < levels; h++ {
		p.wall[h], p.free[h] = pooled(p.wall[h-1], width, 1<<(h-1)), pooled(p.free[h-1], width, 1<<(h-1))
	}
	return p
}

func pooled(cells []uint8, width, half int) []uint8 {
	out := make([]uint8, len(cells))
	for i := range len(cells) - half*width - half {
		out[i] = max(cells[i], cells[i+half], cells[i+half*width], cells[i+half*width+half])
	}
	return out
}

// roots returns the coarsest squares that hold free space, by their least corners.
func (p *pyramid) roots() (cells []int32) {
	for y := border; y < p.frame.Height-border; y += topSize {
		for x := border; x < p.frame.Width-border; x += topSize {
			if i := y*p.frame.Width + x; p.free[levels-1][i] != 0 {
				cells = append(cells, int32(i))
			}
		}
	}
	return cells
}
