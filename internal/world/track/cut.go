package track

import (
	"fmt"
	"image"
	"math"
	"slices"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/raster"
)

// findCut says where and by what a road that nearly goes round is cut, or nothing.
// It opens ever more of the map until there is a loop, and looks at what that passes over.
func (g *occupancy) findCut(plain reading) string {
	const halfUnknown, halfWall = 1.5, 0.25 // m; the longest cuts that are found
	floor := g.faintFloor()
	seen := g.read(floor, halfGap, "")
	areas := g.underPoint(seen, enclosed(seen.regions))
	if len(areas) == 0 {
		return ""
	}
	road := seen.road(areas[0])
	for _, opened := range []func() reading{
		func() reading { return g.read(floor, halfGap/3, "") },
		func() reading { return g.read(g.bridged(floor, halfUnknown/3), halfGap, "") },
		func() reading { return g.read(g.bridged(floor, halfUnknown), halfGap, "") },
		func() reading {
			through := road.Clone()
			through.GrowRound(true, halfWall*g.PerMeter)
			through.GrowRound(false, halfWall*g.PerMeter-1)
			return g.read(through, halfGap, "")
		},
	} {
		r := opened()
		for _, ring := range enclosed(rings(r.regions, g.PerMeter)) {
			if cut := g.cutIn(ring, areas[0], plain.radius, floor); cut != "" {
				return cut
			}
		}
	}
	return ""
}

// cutIn describes the longest stretch of the way round a ring that a car cannot pass,
// provided that most of the way lies in the area.
func (g *occupancy) cutIn(ring, area *raster.Region, radius int, floor raster.Mask) string {
	way, own, passable := raster.NewMask(g.Width, g.Height), raster.NewMask(g.Width, g.Height), floor.Clone()
	ring.Paint(way)
	area.Paint(own)
	passable.Grow(false, radius)
	loop := way.LoopAround(ring.Holes[0], way.Clearances())
	start := slices.IndexFunc(loop, own.At)
	if start < 0 {
		return ""
	}
	loop = slices.Concat(loop[start:], loop[:start])
	var longest []image.Point
	cuts, inArea, from := 0, 0, 0
	for i, cell := range loop {
		if own.At(cell) {
			inArea++
		}
		if passable.At(cell) {
			from = i + 1
			continue
		}
		if from == i {
			cuts++
		}
		if i+1-from > len(longest) {
			longest = loop[from : i+1]
		}
	}
	if cuts == 0 || inArea < len(loop)/3 {
		return ""
	}
	middle := longest[len(longest)/2]
	text := fmt.Sprintf("the road seems to be cut near %s by %s", place(g.World(float64(middle.X), float64(middle.Y))), g.obstacle(longest, floor))
	if cuts > 1 {
		text += fmt.Sprintf(" (%d places in all)", cuts)
	}
	return text
}

// obstacle names what a chain of cells passes over.
func (g *occupancy) obstacle(cells []image.Point, floor raster.Mask) string {
	var greys []float64
	for _, cell := range cells {
		switch i := cell.Y*g.Width + cell.X; {
		case g.Cells[i] == mapserver.Wall:
			return "a wall or a line drawn across it: if it is none, paint it white"
		case !floor.Set[i]:
			greys = append(greys, float64(g.Shades[i]))
		}
	}
	if greys == nil {
		return fmt.Sprintf("a passage narrower than %g m: paint out any specks there, and check resolution", 2*halfGap)
	}
	return fmt.Sprintf("%.1f m of unknown cells (grey %.0f), which no free_thresh makes road: map that stretch again, or paint it white",
		math.Max(float64(len(greys))/g.PerMeter, 0.1), median(greys))
}
