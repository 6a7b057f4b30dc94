package track

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/raster"
)

const (
	// halfGap is half of the widest gap in a wall that always counts as closed: no car
	// passes through it, and scans leave many.
	halfGap = 0.15 // m

	halfStreak = 0.05 // m; of the unseen floor between two rays of a scan
	openGround = 3    // m; a disc of this radius fits outside a track, and through no door into it

	minRoadArea  = 2   // m²; anything smaller is a pocket
	minRivalArea = 0.1 // of the largest, for another area to be a candidate too
)

// reading is one way to take a map: which cells are floor, and which gaps in its walls are closed.
type reading struct {
	floor   raster.Mask
	radius  int              // cells; half of the widest gap that is closed
	wide    bool             // that is more than halfGap
	regions []*raster.Region // of the floor, standing back from the walls by radius
	note    string           // what a user should know if the track comes from it
}

func (g *occupancy) read(floor raster.Mask, half float64, note string) reading {
	r := reading{floor: floor, radius: int(math.Round(half * g.PerMeter)), wide: half > halfGap, note: note}
	core := floor.Clone()
	if r.wide {
		core.GrowRound(false, float64(r.radius))
	} else {
		core.Grow(false, r.radius)
	}
	r.regions = slices.DeleteFunc(core.Regions(), func(region *raster.Region) bool {
		return float64(region.Area) < minRoadArea*g.PerMeter*g.PerMeter
	})
	return r
}

// road grows one of the regions back to the walls.
func (r reading) road(region *raster.Region) raster.Mask {
	road := raster.NewMask(r.floor.Width, r.floor.Height)
	region.Paint(road)
	if !r.wide {
		road.Grow(true, r.radius)
		return road
	}
	reach := road.Clone()
	reach.GrowRound(true, float64(r.radius+1))
	reach.Keep(r.floor)
	road.Swell(reach)
	return road
}

// faintFloor adds to the free cells those that are likelier floor than not.
func (g *occupancy) faintFloor() raster.Mask {
	return g.bridged(g.AtLeast(mapserver.Faint), halfStreak)
}

// bridged adds to the floor whatever is not wall, in gaps of up to twice half.
func (g *occupancy) bridged(floor raster.Mask, half float64) raster.Mask {
	radius := int(math.Round(half * g.PerMeter))
	floor = floor.Clone()
	floor.Grow(true, radius)
	floor.Grow(false, radius)
	floor.Keep(g.AtLeast(mapserver.Unknown))
	return floor
}

// indoors takes away the open ground that reaches in from the image's edge, which is no wall.
func (g *occupancy) indoors(floor raster.Mask) raster.Mask {
	inside := floor.Indoors(openGround * g.PerMeter)
	inside.Keep(floor)
	return inside
}

// underPoint keeps the regions that track_point lies in, or all if it is not set.
func (g *occupancy) underPoint(r reading, regions []*raster.Region) []*raster.Region {
	if g.point == nil {
		return regions
	}
	for _, reach := range []int{0, r.radius} {
		near := raster.Square(g.Cell(*g.point), reach)
		if i := slices.IndexFunc(r.regions, func(region *raster.Region) bool { return region.Overlaps(near) }); i >= 0 {
			return slices.DeleteFunc(slices.Clone(regions), func(region *raster.Region) bool { return region != r.regions[i] })
		}
	}
	return nil
}

// rivals keeps the regions that are not much smaller than the first.
func rivals(regions []*raster.Region) []*raster.Region {
	return slices.DeleteFunc(slices.Clone(regions), func(r *raster.Region) bool { return float64(r.Area) < minRivalArea*float64(regions[0].Area) })
}

// chooseArea picks the track where no walled area goes round an infield. Where only the
// walls are drawn, the infield and the ground outside are free too.
func (g *occupancy) chooseArea(r reading) (*raster.Region, error) {
	if len(r.regions) == 0 {
		return nil, errors.New("the image has no free space wide enough for a car: the floor must be white, since grey 205 is unknown; check negate, free_thresh and resolution")
	}
	if g.point != nil {
		if chosen := g.underPoint(r, r.regions); len(chosen) > 0 {
			return chosen[0], nil
		}
		return nil, fmt.Errorf("track_point %s is not in free space (%s)", place(*g.point), g.describe(r.regions))
	}
	areas := enclosed(r.regions)
	// Open ground round two separate walls may be a track whose outer wall leaks.
	if len(areas) == 0 || slices.ContainsFunc(r.regions, func(area *raster.Region) bool { return area.Open && len(infields(area, g.PerMeter)) > 1 }) {
		areas = r.regions
	}
	if areas = rivals(areas); len(areas) > 1 {
		return nil, g.ambiguous(areas)
	}
	return areas[0], nil
}

func (g *occupancy) ambiguous(areas []*raster.Region) error {
	return fmt.Errorf("%d areas could be the track, or its wall has a gap: set track_point=X,Y to a point on it (%s)", len(areas), g.describe(areas))
}

func (g *occupancy) inside(r *raster.Region) r2.Vec {
	cell := r.Inside()
	return g.World(float64(cell.X)+0.5, float64(cell.Y)+0.5)
}

func (g *occupancy) describe(regions []*raster.Region) string {
	const shown = 5
	var parts []string
	for _, r := range regions[:min(shown, len(regions))] {
		p := g.inside(r)
		parts = append(parts, fmt.Sprintf("%.2f,%.2f lies in an area of %.0f m²", p.X, p.Y, float64(r.Area)/(g.PerMeter*g.PerMeter)))
	}
	return strings.Join(parts, "; ")
}
