package preview

import (
	"image/color"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/zone"
)

var zoneColor = color.RGBA{170, 60, 220, 255}

// zones tints each zone, red if it is closed, and labels it with its rules.
func (p picture) zones(zones []zone.Zone) {
	const edge = 2 // pixels
	for _, z := range zones {
		tint, box := zoneColor, polyline.Bounds(z.Polygon)
		if z.KeepOut {
			tint = tightColor
		}
		topLeft := r2.Vec{X: box.Min.X, Y: box.Max.Y}
		area := p.Rect
		area.Min, area.Max = p.pixel(topLeft), p.pixel(r2.Vec{X: box.Max.X, Y: box.Min.Y})
		area = area.Inset(-edge).Intersect(p.Rect)
		for y := area.Min.Y; y < area.Max.Y; y++ {
			for x := area.Min.X; x < area.Max.X; x++ {
				at := r2.Vec{X: p.topLeft.X + float64(x)/p.perMeter, Y: p.topLeft.Y - float64(y)/p.perMeter}
				if z.Contains(at) {
					p.SetRGBA(x, y, blend(p.RGBAAt(x, y), tint, 0.35))
				} else if z.Near(at, edge/p.perMeter) {
					p.SetRGBA(x, y, tint)
				}
			}
		}
		if !area.Empty() {
			area = area.Inset(14)
			p.text(area.Min, z.Label())
		}
	}
}
