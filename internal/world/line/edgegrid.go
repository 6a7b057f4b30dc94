package line

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
)

// arrow leads from a cell's centre to the nearest known point of the edge, in cells.
type arrow struct{ x, y float32 }

func (a arrow) squared() float32 { return a.x*a.x + a.y*a.y }

// edgeGrid is Danielsson's vector distance transform, seeded between cells. It
// has a border of one cell.
type edgeGrid struct {
	raster.Frame
	arrows []arrow
}

func newEdgeGrid(f raster.Frame) *edgeGrid {
	return &edgeGrid{f, slices.Repeat([]arrow{{nowhere, nowhere}}, (f.Width+2)*(f.Height+2))}
}

// row includes the border, so cell x is at x+1.
func (g *edgeGrid) row(y int) []arrow { return g.arrows[(y+1)*(g.Width+2):][:g.Width+2] }

// seed points the cells round a short piece of edge at it.
func (g *edgeGrid) seed(a, b r2.Vec) {
	inCells := func(p r2.Vec) r2.Vec {
		return r2.Sub(r2.Scale(g.PerMeter, r2.Sub(p, g.Origin)), r2.Vec{X: 0.5, Y: 0.5})
	}
	a, b = inCells(a), inCells(b)
	along := r2.Sub(b, a)
	perLength := 1 / (r2.Norm2(along) + 1e-12)
	column, row := int(a.X+along.X/2), int(a.Y+along.Y/2)
	for y := max(row-1, 0); y <= min(row+2, g.Height-1); y++ {
		for x := max(column-1, 0); x <= min(column+2, g.Width-1); x++ {
			toA := r2.Sub(a, r2.Vec{X: float64(x), Y: float64(y)})
			to := step(toA, min(max(-r2.Dot(toA, along)*perLength, 0), 1), along)
			if next, old := (arrow{float32(to.X), float32(to.Y)}), &g.row(y)[x+1]; next.squared() < old.squared() {
				*old = next
			}
		}
	}
}

// sweep carries the arrows up the rows (1) or down them (-1), and both ways along each.
func (g *edgeGrid) sweep(direction int) {
	y, back := 0, float32(-direction)
	if direction < 0 {
		y = g.Height - 1
	}
	for ; y >= 0 && y < g.Height; y += direction {
		row, done := g.row(y), g.row(y-direction)
		for x := 1; x <= g.Width; x++ {
			best := row[x]
			least := best.squared()
			try := func(a arrow, dx, dy float32) {
				if a = (arrow{a.x + dx, a.y + dy}); a.squared() < least {
					best, least = a, a.squared()
				}
			}
			try(done[x], 0, back)
			try(done[x-1], -1, back)
			try(done[x+1], 1, back)
			try(row[x-1], -1, 0)
			row[x] = best
		}
		for x := g.Width - 1; x >= 1; x-- {
			if a := (arrow{row[x+1].x + 1, row[x+1].y}); a.squared() < row[x].squared() {
				row[x] = a
			}
		}
	}
}
