package track

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
)

// occupancy is a map_server map in which a track is being sought.
type occupancy struct {
	*mapserver.Map
	options
}

// openOccupancy makes a track from a map_server map.
func openOccupancy(path string, o options) (*Track, error) {
	m, err := mapserver.Load(path)
	if err != nil {
		return nil, err
	}
	t, err := fromOccupancy(m, o)
	if err != nil {
		return nil, inFile(path, err)
	}
	t.Sources, t.Notes = []string{m.Image}, slices.Concat(m.Notes, t.Notes)
	return t, nil
}

func fromOccupancy(m *mapserver.Map, o options) (*Track, error) {
	g := &occupancy{m, o}
	specks := g.clearSpecks()
	t, err := g.track()
	if err != nil {
		return nil, err
	}
	// Most maps from ROS 2 are so, and it is worth a word only where the lap was not plain.
	if m.UnknownIsFree && (t.Circuit == nil || t.Notes != nil) {
		t.Notes = append(t.Notes, "by this file's free_thresh, unknown grey (205) would be free; it was not taken as road")
	}
	t.Notes = append(t.Notes, specks.notes(t.Map)...)
	t.markOccupied(m)
	return t, nil
}

func (g *occupancy) track() (*Track, error) {
	best, err := g.search()
	if err != nil {
		return nil, err
	}
	if best == nil || best.Circuit == nil {
		return g.withoutLap(best)
	}
	best.Notes = append(best.Notes, best.doubts()...)
	if best.rivalry != nil {
		best.Notes = append(best.Notes, "the lap is doubtful: "+best.rivalry.Error())
	}
	return best.Track, nil
}

// withoutLap makes what it can of a map in which no walled lap was found.
// A crossing is the one reason for that which failed may already give.
func (g *occupancy) withoutLap(failed *candidate) (*Track, error) {
	if failed != nil && !errors.Is(failed.NoCircuit, errNoLoop) {
		return failed.Track, nil
	}
	plain := g.read(g.AtLeast(mapserver.Free), halfGap, "")
	region, err := g.chooseArea(plain)
	if err != nil {
		if cut := g.findCut(plain); cut != "" {
			err = fmt.Errorf("%w; %s", err, cut)
		}
		return nil, err
	}
	c, err := g.draw(plain, region, g.point)
	if err != nil {
		return nil, err
	}
	if c.Circuit != nil {
		c.Notes = append(c.Notes, c.doubts()...)
	} else if cut := g.findCut(plain); cut != "" {
		c.NoCircuit = fmt.Errorf("%w; %s", c.NoCircuit, cut)
	} else if g.point == nil {
		c.Notes = append(c.Notes, fmt.Sprintf("the free area round %s was taken as the track: set track_point to choose another", place(g.inside(region))))
	}
	return c.Track, nil
}

// draw makes a track of one region, whose lap passes the point if there is one.
func (g *occupancy) draw(r reading, region *raster.Region, point *r2.Vec) (*candidate, error) {
	box := region.Bounds.Inset(-r.radius)
	var corners []r2.Vec
	for _, x := range []int{box.Min.X, box.Max.X} {
		corners = append(corners, g.World(float64(x), float64(box.Min.Y)), g.World(float64(x), float64(box.Max.Y)))
	}
	c, err := newCanvas(polyline.Bounds(corners), g.TrackResolution, g.PerMeter)
	if err != nil {
		return nil, err
	}
	road := r.road(region)
	c.resample(g.Map, road)
	t, f, err := c.drawAreaThrough(point)
	if err != nil {
		return nil, err
	}
	if r.note != "" {
		t.Notes = append([]string{r.note}, t.Notes...)
	}
	found := &candidate{Track: t, loops: f.loops, astray: f.astray}
	if t.Circuit != nil {
		found.verdict = g.judge(t.Circuit.Centerline(), road)
	}
	if f.within == nil {
		return found, nil
	}
	// The lap may have left by a gap, to go round the outside of the track's outer wall.
	inner, err := g.draw(r, region, f.within)
	if err == nil && inner.hasLap() && !inner.astray && inner.beats(found) {
		inner.Notes = append(inner.Notes, "a gap in the wall leads to a wider loop outside it, and the inner one was taken: draw the gap shut, or set track_point to choose")
		inner.leaks = true
		return inner, nil
	}
	found.rivalry = fmt.Errorf("it goes right round another loop, through %s: if that is the track, set track_point there", place(*f.within))
	return found, err
}

// resample turns the image's road to the world's axes, at a cost of 0. A cell is road
// only if it is so at points less than a pixel apart, so that no wall is lost.
func (c *canvas) resample(m *mapserver.Map, pixels raster.Mask) {
	samples := max(2, int(m.PerMeter/c.PerMeter)+1)
	var offsets []r2.Vec
	for i := range samples * samples {
		within := r2.Vec{X: (float64(i%samples)+0.5)/float64(samples) - 0.5, Y: (float64(i/samples)+0.5)/float64(samples) - 0.5}
		offsets = append(offsets, r2.Scale(1/c.PerMeter, within))
	}
	// Most blocks lie wholly on the road or off it, and need no samples.
	const side = 16
	for top := 0; top < c.Height; top += side {
		for left := 0; left < c.Width; left += side {
			block := image.Rect(left, top, min(left+side, c.Width), min(top+side, c.Height))
			var under image.Rectangle
			for _, corner := range []image.Point{block.Min, block.Max, {block.Min.X, block.Max.Y}, {block.Max.X, block.Min.Y}} {
				under = under.Union(raster.Square(m.Cell(r2.Sub(c.Center(corner), r2.Vec{X: 0.5 / c.PerMeter, Y: 0.5 / c.PerMeter})), 0))
			}
			if !pixels.Any(under, true) {
				continue
			}
			mixed := pixels.Any(under, false)
			for i := range block.Dx() * block.Dy() {
				cell := block.Min.Add(image.Pt(i%block.Dx(), i/block.Dx()))
				center := c.Center(cell)
				if !mixed || !slices.ContainsFunc(offsets, func(offset r2.Vec) bool { return !pixels.At(m.Cell(r2.Add(center, offset))) }) {
					c.costs[cell.Y*c.Width+cell.X] = 0
				}
			}
		}
	}
}
