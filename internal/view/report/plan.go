package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/view/player"
	"dmdmpc/pkg/costmap"
)

// A plan is the view from above, in pixels.
type plan struct {
	Width, Height    int
	Track            string // SVG path data
	Strokes          []stroke
	Obstacles        []spot
	Places           []Place // in pixels
	Start            *r2.Vec
	Slowest, Fastest float64 // m/s, at the ends of the colour scale
	ScaleBar         tick
	Partial          bool
}

type stroke struct{ Colour, Path string }

// speedColours runs from dark to light, so that it also reads in grey.
var speedColours = []string{
	"#3b2a8c", "#3b47a8", "#3066b4", "#2383b2", "#1a9da3", "#25b28a", "#55c269", "#94cb48", "#d3cb35", "#f7b92b",
}

// extent bounds some points.
type extent struct{ min, max r2.Vec }

func emptyExtent() extent {
	return extent{r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}}
}

func (e *extent) cover(x, y float64) {
	e.min, e.max = r2.Vec{X: min(e.min.X, x), Y: min(e.min.Y, y)}, r2.Vec{X: max(e.max.X, x), Y: max(e.max.Y, y)}
}

// A view maps metres to pixels, with y up.
type view struct {
	topLeft r2.Vec
	scale   float64 // pixels per metre
}

func (v view) pixel(x, y float64) r2.Vec {
	return r2.Vec{X: (x - v.topLeft.X) * v.scale, Y: (v.topLeft.Y - y) * v.scale}
}

// plan returns nil if there is nothing to draw.
func (r *Run) plan() *plan {
	const width, tallest, margin = 1400, 1100, 50 // pixels
	e := emptyExtent()
	for _, p := range r.trail.points {
		e.cover(p.x, p.y)
	}
	// A path that lies far from the map would shrink to a dot beside it.
	var edges [][]r2.Vec
	if r.Map != nil && (len(r.trail.points) == 0 || overlaps(e, r.Map)) {
		edges = player.Edges(r.Map)
	}
	for _, p := range slices.Concat(edges...) {
		e.cover(p.X, p.Y)
	}
	if e.min.X > e.max.X {
		return nil
	}
	size, centre := r2.Sub(e.max, e.min), r2.Scale(0.5, r2.Add(e.min, e.max))
	scale := min((width-2*margin)/max(size.X, 5), (tallest-2*margin)/max(size.Y, 5))
	p := &plan{Width: width, Height: int(math.Round(max(size.Y*scale, 200))) + 2*margin, Partial: r.trail.dropped}
	v := view{r2.Vec{X: centre.X - width/2/scale, Y: centre.Y + float64(p.Height)/2/scale}, scale}
	metres := roundStep(100 / scale)
	p.ScaleBar = tick{metres * scale, fmt.Sprintf("%g m", metres)}
	p.drawTrail(r.trail.points, v)
	p.Obstacles = r.sightings.draw(v)
	for _, place := range r.Places {
		const least = 16 // pixels
		at := v.pixel(place.X, place.Y)
		p.Places = append(p.Places, Place{math.Round(at.X), math.Round(at.Y), math.Round(max(place.Radius*scale, least)), place.Label})
	}
	p.Track = outline(edges, v)
	return p
}

func overlaps(e extent, m *costmap.Map) bool {
	xMin, xMax, yMin, yMax := m.Bounds()
	return e.min.X <= xMax && e.max.X >= xMin && e.min.Y <= yMax && e.max.Y >= yMin
}

// outline returns closed loops as SVG path data.
func outline(loops [][]r2.Vec, v view) string {
	var path strings.Builder
	for _, loop := range loops {
		path.WriteByte('M')
		last := r2.Vec{X: math.Inf(1)}
		for _, point := range loop {
			if at := v.pixel(point.X, point.Y); r2.Norm(r2.Sub(at, last)) >= 2 {
				fmt.Fprintf(&path, "%.1f,%.1f ", at.X, at.Y)
				last = at
			}
		}
		path.WriteByte('Z')
	}
	return path.String()
}

func (p *plan) drawTrail(points []trailPoint, v view) {
	const jump = 15 // m; further apart than this, the car was not driven there
	if len(points) == 0 {
		return
	}
	p.Start = new(v.pixel(points[0].x, points[0].y))
	p.Slowest, p.Fastest = speedRange(points)
	paths := make([]strings.Builder, len(speedColours))
	pen := -1 // the colour whose path ends at the previous point
	for i := 1; i < len(points); i++ {
		from, to := points[i-1], points[i]
		if from.distance(to) > min(jump, 1+to.speed) {
			pen = -1
			continue
		}
		colour := int((to.speed - p.Slowest) / (p.Fastest - p.Slowest) * float64(len(paths)))
		colour = min(max(colour, 0), len(paths)-1)
		if a := v.pixel(from.x, from.y); colour != pen {
			fmt.Fprintf(&paths[colour], "M%.1f,%.1f", a.X, a.Y)
		}
		b := v.pixel(to.x, to.y)
		fmt.Fprintf(&paths[colour], " %.1f,%.1f", b.X, b.Y)
		pen = colour
	}
	for i, colour := range speedColours {
		p.Strokes = append(p.Strokes, stroke{colour, paths[i].String()})
	}
}

// speedRange leaves out the slowest 2% of the path, so that the standing start does not use up the colours.
func speedRange(points []trailPoint) (slowest, fastest float64) {
	speeds := make([]float64, len(points))
	for i, p := range points {
		speeds[i] = p.speed
	}
	slices.Sort(speeds)
	slowest = math.Floor(2*speeds[len(speeds)/50]) / 2
	return slowest, max(math.Ceil(2*speeds[len(speeds)-1])/2, slowest+0.5)
}
