package preview

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/track"
)

var (
	roadColor     = color.RGBA{150, 215, 255, 255}
	roadEdgeColor = color.RGBA{30, 110, 220, 255}
)

// extent covers the track and every wall of its source, either of which may be nil.
func extent(t *track.Track, source *mapserver.Map) r2.Box {
	var corners []r2.Vec
	if t != nil {
		xMin, xMax, yMin, yMax := t.Map.Bounds()
		corners = append(corners, r2.Vec{X: xMin, Y: yMin}, r2.Vec{X: xMax, Y: yMax})
	}
	if source != nil {
		var walls image.Rectangle
		for i, kind := range source.Cells {
			if x, y := i%source.Width, i/source.Width; kind == mapserver.Wall {
				walls = walls.Union(image.Rect(x, y, x+1, y+1))
			}
		}
		if walls.Empty() {
			walls = image.Rect(0, 0, source.Width, source.Height)
		}
		walls = walls.Inset(-int(source.PerMeter))
		for _, x := range []int{walls.Min.X, walls.Max.X} {
			corners = append(corners, source.World(float64(x), float64(walls.Min.Y)), source.World(float64(x), float64(walls.Max.Y)))
		}
	}
	return polyline.Bounds(corners)
}

// colorAt is the cost at a point, or the source's own grey with the road as a tint over it.
func (p picture) colorAt(at r2.Vec, t *track.Track, source *mapserver.Map) color.RGBA {
	mapped := t != nil && t.Map.Contains(at.X, at.Y)
	switch {
	case source == nil && mapped:
		return costColor(t.Map.At(at.X, at.Y))
	case source == nil:
		return color.RGBA{}
	case !source.Contains(source.Cell(at)):
		return farColor
	}
	// The darkest of the cells under a pixel, so that thin walls show.
	shade, reach := uint8(math.MaxUint8), int(source.PerMeter/p.perMeter/2+0.49)
	for i, side := 0, 2*reach+1; i < side*side; i++ {
		if cell := source.Cell(at).Add(image.Pt(i%side-reach, i/side-reach)); source.Contains(cell) {
			shade = min(shade, source.Shades[cell.Y*source.Width+cell.X])
		}
	}
	grey := color.RGBA{shade, shade, shade, math.MaxUint8}
	if mapped && t.Map.At(at.X, at.Y) < track.Boundary {
		return blend(grey, blend(roadColor, roadEdgeColor, t.Map.At(at.X, at.Y)), 0.5)
	}
	return grey
}
