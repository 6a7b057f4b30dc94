package track

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/raster"
)

// A lap's quality is the share of it that runs between two walls, at about its usual width.
const (
	fairQuality = 0.5  // the least for a lap that rests on a guess
	goodQuality = 0.75 // needs no second opinion
	clearLead   = 0.15 // by which one lap beats another

	maxRivals = 6 // areas that are drawn and compared
)

// wideHalfGaps are tried in turn, in metres, when closing the narrowest gaps gives no clean lap.
var wideHalfGaps = []float64{0.3, 0.5, 0.8}

// candidate is a track drawn from one reading of a map.
type candidate struct {
	*Track
	verdict
	loops   int
	astray  bool  // the lap misses track_point
	leaks   bool  // its road spreads through a gap in the outer wall
	rivalry error // why another lap may be the track
}

func (c *candidate) hasLap() bool { return c != nil && c.Circuit != nil }

func (c *candidate) clean() bool {
	return c.hasLap() && c.loops == 1 && !c.astray && c.quality >= goodQuality
}

// beats reports whether c, from a bolder reading, should replace the best so far.
func (c *candidate) beats(best *candidate) bool {
	switch {
	case !c.hasLap():
		return best == nil
	case !best.hasLap():
		return true
	case c.astray != best.astray:
		return best.astray
	case c.quality < fairQuality:
		return false
	case best.leaks && !c.leaks && math.Abs(c.Circuit.Length()/best.Circuit.Length()-1) < 0.05:
		return true // the same lap, with the gap shut
	}
	// A much shorter lap is a way round some furniture. A longer one had been cut short.
	ratio := c.Circuit.Length() / best.Circuit.Length()
	return ratio > 0.3 && c.outclasses(best.verdict) || ratio > 1.1 && c.quality > best.quality-clearLead/3 && !surrounds(c.lap, best.lap)
}

// search tries the plainest reading of the map, and bolder ones while its lap is in doubt.
// It returns nil if no walled area goes round an infield.
func (g *occupancy) search() (*candidate, error) {
	free := g.AtLeast(mapserver.Free)
	best, err := g.searchFloor(free, "")
	if err != nil {
		return nil, err
	}
	if faint := g.faintFloor(); faint.Count() > free.Count()+free.Count()/100 || !best.hasLap() && faint.Count() > free.Count() {
		c, err := g.searchFloor(faint, "light grey that free_thresh does not call free, and specks of unknown, were taken as floor, "+
			"since they break up the road: check in the preview (dmdmpc map --png) that none is an obstacle")
		if err != nil && !best.hasLap() {
			return nil, err
		}
		if c.beats(best) {
			best = c
		}
	}
	if !best.clean() && slices.Contains(g.Cells, mapserver.Backdrop) {
		c, err := g.searchFloor(g.AtLeast(mapserver.Backdrop), "the image's grey or transparent background was taken as floor, "+
			"since the lap runs over it between walls: check it in the preview (dmdmpc map --png)")
		if err != nil && !best.hasLap() {
			return nil, err
		}
		if c.hasLap() && c.quality >= fairQuality && c.beats(best) {
			best = c
		}
	}
	return best, nil
}

// searchFloor closes ever wider gaps in the walls round a floor, until it has a clean lap.
func (g *occupancy) searchFloor(floor raster.Mask, note string) (*candidate, error) {
	r := g.read(floor, halfGap, note)
	best, err := g.bestRing(r)
	if err != nil || best.clean() {
		return best, err
	}
	consider := func(r reading) {
		c, err := g.bestRing(r)
		if err != nil && best.hasLap() && best.rivalry == nil {
			best.rivalry = fmt.Errorf("with the gaps in the walls closed, %w", err)
		}
		if c.hasLap() && (best.hasLap() || c.quality >= fairQuality) && c.beats(best) {
			best = c
		}
	}
	if slices.ContainsFunc(r.regions, (*raster.Region).AtEdge) {
		floor = g.indoors(floor)
		open := "the ground outside the walls was left out, and any opening to it taken as closed"
		consider(g.read(floor, halfGap, strings.TrimPrefix(note+"; "+open, "; ")))
	}
	for i, half := range wideHalfGaps {
		// The widest would make an infield of any arena's cones.
		if best.clean() || i == len(wideHalfGaps)-1 && !best.hasLap() {
			break
		}
		gaps := fmt.Sprintf("gaps of up to %.1f m in the walls were taken as closed: check the lap in the preview (dmdmpc map --png), or draw them shut", 2*half)
		consider(g.read(floor, half, strings.TrimPrefix(note+"; "+gaps, "; ")))
	}
	return best, nil
}

// bestRing draws the walled areas that go round an infield, and takes the one most like a track.
func (g *occupancy) bestRing(r reading) (*candidate, error) {
	areas := rivals(g.underPoint(r, enclosed(rings(r.regions, g.PerMeter))))
	var found []*candidate
	for _, area := range areas[:min(len(areas), maxRivals)] {
		c, err := g.draw(r, area, g.point)
		if err != nil {
			return nil, err
		}
		found = append(found, c)
	}
	if len(found) == 0 {
		return nil, nil
	}
	i := slices.IndexFunc(found, func(c *candidate) bool {
		return !slices.ContainsFunc(found, func(other *candidate) bool {
			return other != c && (!c.outclasses(other.verdict) || other.outclasses(c.verdict))
		})
	})
	if i < 0 {
		return nil, g.ambiguous(areas)
	}
	if len(found) > 1 {
		found[i].Notes = append(found[i].Notes, fmt.Sprintf("%d areas go round an infield, and the one most like a track was taken: set track_point to choose another (%s)",
			len(areas), g.describe(areas)))
	}
	return found[i], nil
}
