package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/pkg/costmap"
)

// A plan is the view from above, in pixels.
type plan struct {
	Width, Height    int
	Track            template.URL // a PNG
	Strokes          []stroke
	Obstacles        []spot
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

func (e *extent) coverTrack(m *costmap.Map) {
	xMin, _, yMin, _ := m.Bounds()
	width, _ := m.Size()
	for i, cell := range m.Cells() {
		if cell < 1 {
			e.cover(xMin+float64(i%width)/m.PixelsPerMeter(), yMin+float64(i/width)/m.PixelsPerMeter())
		}
	}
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
func (r *Run) plan() (*plan, error) {
	const width, tallest, margin = 1400, 1100, 50 // pixels
	e := emptyExtent()
	for _, p := range r.trail.points {
		e.cover(p.x, p.y)
	}
	// A path that lies far from the map would shrink to a dot beside it.
	onMap := r.Map != nil && (len(r.trail.points) == 0 || overlaps(e, r.Map))
	if onMap {
		e.coverTrack(r.Map)
	}
	if e.min.X > e.max.X {
		return nil, nil
	}
	size, centre := r2.Sub(e.max, e.min), r2.Scale(0.5, r2.Add(e.min, e.max))
	scale := min((width-2*margin)/max(size.X, 5), (tallest-2*margin)/max(size.Y, 5))
	p := &plan{Width: width, Height: int(math.Round(max(size.Y*scale, 200))) + 2*margin, Partial: r.trail.dropped}
	v := view{r2.Vec{X: centre.X - width/2/scale, Y: centre.Y + float64(p.Height)/2/scale}, scale}
	metres := roundStep(100 / scale)
	p.ScaleBar = tick{metres * scale, fmt.Sprintf("%g m", metres)}
	p.drawTrail(r.trail.points, v)
	p.Obstacles = r.sightings.draw(v)
	if onMap {
		return p, p.drawTrack(r.Map, v)
	}
	return p, nil
}

func overlaps(e extent, m *costmap.Map) bool {
	xMin, xMax, yMin, yMax := m.Bounds()
	return e.min.X <= xMax && e.max.X >= xMin && e.min.Y <= yMax && e.max.Y >= yMin
}

// drawTrack uses translucent grey, which suits a light page and a dark one.
func (p *plan) drawTrack(m *costmap.Map, v view) error {
	img := image.NewPaletted(image.Rect(0, 0, p.Width, p.Height), color.Palette{
		color.Transparent, color.NRGBA{128, 134, 145, 48}, color.NRGBA{128, 134, 145, 130},
	})
	onTrack := func(column, row int) bool {
		x, y := v.topLeft.X+(float64(column)+0.5)/v.scale, v.topLeft.Y-(float64(row)+0.5)/v.scale
		return m.Contains(x, y) && m.At(x, y) <= 1
	}
	const edge = 2 // pixels
	for i := range img.Pix {
		switch column, row := i%p.Width, i/p.Width; {
		case !onTrack(column, row):
		case onTrack(column-edge, row) && onTrack(column+edge, row) && onTrack(column, row-edge) && onTrack(column, row+edge):
			img.Pix[i] = 1
		default:
			img.Pix[i] = 2
		}
	}
	var encoded bytes.Buffer
	err := png.Encode(&encoded, img)
	p.Track = template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes()))
	return err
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
