package track

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
)

// ribbon is a centerline with the room on either side of each point.
type ribbon struct {
	points      []r2.Vec
	left, right []float64 // m
	notClosed   error     // why its ends are not joined; nil for a circuit
}

// evenRibbon is a circuit of one width.
func evenRibbon(centerline polyline.Loop, width float64) ribbon {
	half := slices.Repeat([]float64{width / 2}, len(centerline))
	return ribbon{points: centerline, left: half, right: half}
}

// width is the median width in metres.
func (r ribbon) width() float64 {
	widths := make([]float64, len(r.points))
	for i := range widths {
		widths[i] = r.left[i] + r.right[i]
	}
	slices.Sort(widths)
	return widths[len(widths)/2]
}

// draw makes the track. A cell costs its distance from the centerline as a
// share of the room on that side.
func (r ribbon) draw(resolution int) (*Track, error) {
	reach := max(slices.Max(r.left), slices.Max(r.right))
	c, err := newCanvas(padded(polyline.Bounds(r.points), reach), resolution, cellsPerHalfWidth/(r.width()/2))
	if err != nil {
		return nil, err
	}
	gaps := nearestGaps{}
	for i := range r.points {
		if next := (i + 1) % len(r.points); next > 0 || r.notClosed == nil {
			r.drawSegment(c, gaps, i, next)
		}
	}
	m, err := c.finish()
	if err != nil {
		return nil, err
	}
	return newSurvey(frameOf(m), m.Cells(), boundaryCost).track(m, finding{centerline: r.points, err: r.notClosed}), nil
}

func padded(box r2.Box, by float64) r2.Box {
	pad := r2.Vec{X: by, Y: by}
	return r2.Box{Min: r2.Sub(box.Min, pad), Max: r2.Add(box.Max, pad)}
}

// nearestGaps holds each cell's distance to the nearest segment so far, in tiles that exist only near the line.
type nearestGaps map[uint32][]float32

func (g nearestGaps) at(x, y int) *float32 {
	const side = 32
	key := uint32(y/side<<16 | x/side)
	tile := g[key]
	if tile == nil {
		tile = slices.Repeat([]float32{math.MaxFloat32}, side*side)
		g[key] = tile
	}
	return &tile[y%side*side+x%side]
}

// drawSegment costs the cells to which this segment is the nearest so far.
func (r ribbon) drawSegment(c *canvas, gaps nearestGaps, from, to int) {
	a, b := r.points[from], r.points[to]
	along := r2.Sub(b, a)
	reach := max(r.left[from], r.left[to], r.right[from], r.right[to])
	// A long diagonal is drawn in pieces, whose boxes hold far fewer cells.
	pieces := math.Ceil(r2.Norm(along) / (4 * reach))
	for piece := 0.0; piece < pieces; piece++ {
		ends := []r2.Vec{polyline.Between(a, b, piece/pieces), polyline.Between(a, b, (piece+1)/pieces)}
		box := padded(polyline.Bounds(ends), reach)
		low, high := c.Cell(box.Min), c.Cell(box.Max)
		for y := low.Y; y <= high.Y; y++ {
			for x := low.X; x <= high.X; x++ {
				p := c.Center(image.Pt(x, y))
				t := min(max(r2.Dot(r2.Sub(p, a), along)/r2.Norm2(along), 0), 1)
				gap := polyline.Distance(p, polyline.Between(a, b, t))
				if least := gaps.at(x, y); float32(gap) < *least {
					*least, c.costs[y*c.Width+x] = float32(gap), float32(gap/r.room(p, from, to, t))
				}
			}
		}
	}
}

// room is the width on p's side, at the fraction t of a segment.
func (r ribbon) room(p r2.Vec, from, to int, t float64) float64 {
	side := r.right
	if r2.Cross(r2.Sub(r.points[to], r.points[from]), r2.Sub(p, r.points[from])) > 0 {
		side = r.left
	}
	return side[from] + t*(side[to]-side[from])
}
