package track

import (
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
)

const (
	wallSlack   = 0.35 // m from the road's boundary within which a wall counts as that boundary
	farFromWall = 2.5  // m, and more on a lap so long that it must be at full scale
	lapPerFar   = 80
)

// verdict says how much a lap in an image looks like a track. The first four figures are shares of the lap.
type verdict struct {
	quality  float64 // between two walls, neither far, at about the usual width
	atEdge   float64 // with the image's edge for a boundary
	unwalled float64 // with no wall on one side
	far      float64 // further than farLimit from any wall
	farLimit float64 // m
	spread   float64 // of the width, between its deciles, over its median
	lap      polyline.Loop
}

// outclasses reports whether v is clearly more like a track than other, or about as like one
// where other goes round it at a changing width, as the hall round a track does.
func (v verdict) outclasses(other verdict) bool {
	const hallSpread = 0.25
	return v.quality >= fairQuality &&
		(v.quality > other.quality+clearLead || v.quality > other.quality-2*clearLead && other.spread > hallSpread && surrounds(other.lap, v.lap))
}

// judge looks to either side from points along the lap.
func (g *occupancy) judge(lap polyline.Loop, road raster.Mask) verdict {
	const looks = 400
	lap = lap.Resample(lap.Length() / looks)
	v := verdict{lap: lap, farLimit: max(farFromWall, lap.Length()/lapPerFar)}
	share := 1 / float64(len(lap))
	var widths, walledWidths []float64
	for i, p := range lap {
		along := lap.Tangent(i)
		left, leftCell := g.look(road, p, r2.Vec{X: -along.Y, Y: along.X})
		right, rightCell := g.look(road, p, r2.Vec{X: along.Y, Y: -along.X})
		widths = append(widths, left+right)
		far := !g.wallWithin(g.Cell(p), v.farLimit)
		if far {
			v.far += share
		}
		offImage := func(cell image.Point) bool { return !g.Contains(cell) && !g.wallWithin(cell, wallSlack) }
		switch {
		case offImage(leftCell) || offImage(rightCell):
			v.atEdge += share
		case !g.wallWithin(leftCell, wallSlack) || !g.wallWithin(rightCell, wallSlack):
			v.unwalled += share
		case !far:
			walledWidths = append(walledWidths, left+right)
		}
	}
	usual := median(widths)
	slices.Sort(widths)
	v.spread = (widths[len(widths)*9/10] - widths[len(widths)/10]) / usual
	for _, width := range walledWidths {
		if width > usual/2 && width < usual*1.7 {
			v.quality += share
		}
	}
	return v
}

// look returns how far the road runs from p in a direction, and the cell that ends it.
func (g *occupancy) look(road raster.Mask, p, direction r2.Vec) (float64, image.Point) {
	for distance := 0.0; ; distance += 0.5 / g.PerMeter {
		if cell := g.Cell(r2.Add(p, r2.Scale(distance, direction))); !road.At(cell) {
			return distance, cell
		}
	}
}

// wallWithin reports whether a wall lies within reach, in m, of the image's cell nearest to the one given.
func (g *occupancy) wallWithin(cell image.Point, reach float64) bool {
	x, y, radius := min(max(cell.X, 0), g.Width-1), min(max(cell.Y, 0), g.Height-1), reach*g.PerMeter
	for dy := 0; float64(dy) <= radius && dy < g.Height; dy++ {
		dx := int(math.Sqrt(radius*radius - float64(dy*dy)))
		for _, row := range []int{y - dy, y + dy} {
			if row >= 0 && row < g.Height && slices.Contains(g.Cells[row*g.Width:][max(x-dx, 0):min(x+dx+1, g.Width)], mapserver.Wall) {
				return true
			}
		}
	}
	return false
}

// doubts says why the lap may not be the track, if it may not.
func (v verdict) doubts() (notes []string) {
	doubt := func(share float64, why string) {
		notes = append(notes, fmt.Sprintf("the lap is doubtful: %.0f%% of it %s. Look at the preview (dmdmpc map --png), and set track_point or mend the image", 100*share, why))
	}
	if v.atEdge > 0.1 {
		doubt(v.atEdge, "runs along the image's edge, which is no wall")
	}
	if v.far > 0.5 {
		doubt(v.far, fmt.Sprintf("lies over %.1f m from any wall", v.farLimit))
	}
	if v.unwalled > 0.4 {
		doubt(v.unwalled, "has unknown space or a gap on one side, and no wall")
	}
	if notes == nil && v.quality < fairQuality {
		doubt(1-v.quality, "does not run between two walls at an even width")
	}
	return notes
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
