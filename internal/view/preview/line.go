package preview

import (
	"image"
	"image/color"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/line"
)

var (
	racingColor = color.RGBA{0, 150, 60, 255}
	tightColor  = color.RGBA{255, 40, 40, 255}
)

// racing draws a racing line, if there is one, with a cross where the car cannot get through.
func (p picture) racing(l *line.Line) {
	const crossPixels = 12
	if l != nil {
		for i, s := range l.Stations {
			next := l.Stations[(i+1)%len(l.Stations)]
			p.stroke(r2.Vec{X: s.X, Y: s.Y}, r2.Vec{X: next.X, Y: next.Y}, 2, racingColor)
		}
		for _, place := range l.Tight {
			at, arm := r2.Vec{X: place.X, Y: place.Y}, crossPixels/p.perMeter
			for _, diagonal := range []r2.Vec{{X: arm, Y: arm}, {X: arm, Y: -arm}} {
				p.stroke(r2.Sub(at, diagonal), r2.Add(at, diagonal), 3, tightColor)
			}
			p.text(p.pixel(at).Add(image.Pt(crossPixels+4, 4)), string(place.Why))
		}
	}
}
