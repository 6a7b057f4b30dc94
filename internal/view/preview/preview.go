// Package preview draws a track for a person to check.
package preview

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
	"dmdmpc/internal/world/zone"
)

const (
	longSide   = 1400 // pixels
	shortSide  = 200  // the least that leaves room for the lettering
	arrowSize  = 40
	gridPixels = 90 // the least distance between grid lines
)

var (
	centerColor = color.RGBA{255, 255, 255, 255}
	edgeColor   = color.RGBA{70, 130, 190, 255}
	nearColor   = color.RGBA{25, 30, 40, 255}
	farColor    = color.RGBA{60, 66, 76, 255}
	gridColor   = color.RGBA{128, 128, 128, 255}
	lineColor   = color.RGBA{220, 90, 0, 255}
	startColor  = color.RGBA{255, 205, 0, 255}
)

// picture is an image with y up and a scale.
type picture struct {
	*image.RGBA
	topLeft  r2.Vec // m
	perMeter float64
}

// Overlay is what is drawn over a track.
type Overlay struct {
	Line     *line.Line // may be nil
	Zones    []zone.Zone
	Reversed bool // whether the car drives against the circuit's direction
}

// Write draws the cost, a grid in metres, the overlay, the centerline, and
// an arrow from the start pose, as a PNG, over the image that the track came from.
// One of the track and its source may be nil.
func Write(w io.Writer, t *track.Track, source *mapserver.Map, over Overlay) error {
	box := extent(t, source)
	xMin, xMax, yMin, yMax := box.Min.X, box.Max.X, box.Min.Y, box.Max.Y
	perMeter := longSide / max(xMax-xMin, yMax-yMin)
	side := func(meters float64) int { return max(shortSide, int(math.Round(meters*perMeter))) }
	p := picture{image.NewRGBA(image.Rect(0, 0, side(xMax-xMin), side(yMax-yMin))), r2.Vec{X: xMin, Y: yMax}, perMeter}
	for y := range p.Rect.Dy() {
		for x := range p.Rect.Dx() {
			p.SetRGBA(x, y, p.colorAt(r2.Vec{X: xMin + (float64(x)+0.5)/perMeter, Y: yMax - (float64(y)+0.5)/perMeter}, t, source))
		}
	}
	p.grid(xMin, xMax, yMin, yMax)
	p.zones(over.Zones)
	p.racing(over.Line)
	caption := "no circuit"
	if t != nil && t.Circuit != nil {
		caption = fmt.Sprintf("lap %.1f m", t.Circuit.Length())
		p.circuit(t.Circuit, over.Reversed)
	}
	p.text(image.Pt(p.Rect.Dx()-110, 20), caption)
	return png.Encode(w, p.RGBA)
}

func costColor(cost float64) color.RGBA {
	if cost < 1 {
		return blend(centerColor, edgeColor, max(cost, 0))
	}
	return blend(nearColor, farColor, 1-1/math.Sqrt(cost))
}

func blend(a, b color.RGBA, t float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + t*(float64(b)-float64(a))) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), math.MaxUint8}
}

func (p picture) pixel(v r2.Vec) image.Point {
	return image.Pt(int((v.X-p.topLeft.X)*p.perMeter), int((p.topLeft.Y-v.Y)*p.perMeter))
}

func (p picture) grid(xMin, xMax, yMin, yMax float64) {
	const strength = 0.3
	step := 1.0
	for i := 0; step*p.perMeter < gridPixels; i++ {
		step *= []float64{2, 2.5, 2}[i%3]
	}
	for x := math.Ceil(xMin/step) * step; x < xMax; x += step {
		column := p.pixel(r2.Vec{X: x}).X
		for row := range p.Rect.Dy() {
			p.SetRGBA(column, row, blend(p.RGBAAt(column, row), gridColor, strength))
		}
		p.text(image.Pt(column+4, p.Rect.Dy()-5), fmt.Sprintf("x %d", int(x)))
	}
	for y := math.Ceil(yMin/step) * step; y < yMax; y += step {
		row := p.pixel(r2.Vec{Y: y}).Y
		for column := range p.Rect.Dx() {
			p.SetRGBA(column, row, blend(p.RGBAAt(column, row), gridColor, strength))
		}
		if row < p.Rect.Dy()-20 { // clear of the x labels
			p.text(image.Pt(4, row-4), fmt.Sprintf("y %d", int(y)))
		}
	}
}

func (p picture) circuit(c *track.Circuit, reversed bool) {
	center := c.Centerline()
	for i, point := range center {
		p.stroke(point, center.At(i+1), 1, lineColor)
	}
	x, y, yaw := c.Start()
	if reversed {
		yaw += math.Pi
	}
	start := r2.Vec{X: x, Y: y}
	tip := r2.Add(start, r2.Scale(arrowSize/p.perMeter, r2.Vec{X: math.Cos(yaw), Y: math.Sin(yaw)}))
	for _, pen := range []struct {
		width int
		color color.RGBA
	}{{7, nearColor}, {3, startColor}} {
		p.stroke(start, tip, pen.width, pen.color)
		for _, angle := range []float64{-0.5, 0.5} {
			p.stroke(tip, r2.Rotate(polyline.Between(tip, start, 0.4), angle, tip), pen.width, pen.color)
		}
	}
}

func (p picture) stroke(from, to r2.Vec, width int, c color.RGBA) {
	steps := math.Floor(polyline.Distance(from, to)*p.perMeter) + 1
	for k := 0.0; k <= steps; k++ {
		at := p.pixel(polyline.Between(from, to, k/steps))
		for i := range width * width {
			p.SetRGBA(at.X+i%width-width/2, at.Y+i/width-width/2, c)
		}
	}
}

func (p picture) text(at image.Point, text string) {
	d := font.Drawer{Dst: p.RGBA, Src: image.White, Face: basicfont.Face7x13, Dot: fixed.P(at.X, at.Y)}
	backing := image.Rect(at.X-2, at.Y-12, at.X+d.MeasureString(text).Ceil()+2, at.Y+3)
	draw.Draw(p.RGBA, backing, image.NewUniform(nearColor), image.Point{}, draw.Src)
	d.DrawString(text)
}
