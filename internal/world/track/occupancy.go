package track

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/mapserver"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
)

const (
	// halfGap is half of the widest gap in a wall that counts as closed: no car
	// passes through it, and scans leave many.
	halfGap = 0.15 // m

	minRoadArea  = 2   // m²; anything smaller is a pocket
	minRivalArea = 0.1 // of the largest, for another area to be a candidate too
)

// openOccupancy makes a track from a map_server map.
func openOccupancy(path string, o options) (*Track, error) {
	m, err := mapserver.Load(path)
	if err != nil {
		return nil, err
	}
	t, err := drawOccupancy(m, o)
	if err != nil {
		return nil, inFile(path, err)
	}
	t.Sources = []string{m.Image}
	if m.UnknownKeys != nil {
		t.Notes = append(t.Notes, fmt.Sprintf("map_server has no keys %.40q, so they were ignored", m.UnknownKeys))
	}
	return t, nil
}

// drawOccupancy uses up m's mask, and leaves only the road in it.
func drawOccupancy(m *mapserver.Map, o options) (*Track, error) {
	radius := int(math.Round(halfGap * m.PerMeter))
	m.Free.Grow(false, radius)
	region, err := chooseRegion(m, o.point, radius)
	if err != nil {
		return nil, err
	}
	clear(m.Free.Set)
	region.Paint(m.Free)
	m.Free.Grow(true, radius)

	box := region.Bounds.Inset(-radius)
	var corners []r2.Vec
	for _, x := range []int{box.Min.X, box.Max.X} {
		corners = append(corners, m.World(float64(x), float64(box.Min.Y)), m.World(float64(x), float64(box.Max.Y)))
	}
	c, err := newCanvas(polyline.Bounds(corners), o.TrackResolution, m.PerMeter)
	if err != nil {
		return nil, err
	}
	t, err := c.drawArea(resample(m, c.Frame))
	if err == nil && errors.Is(t.NoCircuit, errNoLoop) && o.point == nil {
		t.Notes = append(t.Notes, fmt.Sprintf("the free area round %s was taken as the track: set track_point to choose another", place(inside(m, region))))
	}
	return t, err
}

// chooseRegion picks the track from the areas of free space. Where only the
// walls are drawn, the infield and the ground outside are free too.
func chooseRegion(m *mapserver.Map, point *r2.Vec, radius int) (*raster.Region, error) {
	regions := slices.DeleteFunc(m.Free.Regions(), func(r *raster.Region) bool {
		return float64(r.Area) < minRoadArea*m.PerMeter*m.PerMeter
	})
	if len(regions) == 0 {
		return nil, errors.New("the image has no free space wide enough for a car: check negate, free_thresh and resolution")
	}
	if point != nil {
		return regionAt(m, regions, *point, radius)
	}
	candidates := enclosed(rings(regions, m.PerMeter))
	if len(candidates) == 0 {
		candidates = withoutRing(regions, m.PerMeter)
	}
	largest := float64(candidates[0].Area)
	candidates = slices.DeleteFunc(candidates, func(r *raster.Region) bool { return float64(r.Area) < minRivalArea*largest })
	if len(candidates) > 1 {
		return nil, fmt.Errorf("%d areas could be the track, or its wall has a gap: set track_point=X,Y to a point on it (%s)",
			len(candidates), describe(m, candidates))
	}
	return candidates[0], nil
}

// withoutRing returns the candidates when no walled area goes round an infield.
func withoutRing(regions []*raster.Region, perMeter float64) []*raster.Region {
	walled := enclosed(regions)
	for _, r := range regions {
		// Open ground round two separate walls may be a track whose outer wall leaks.
		if r.Open && (len(walled) == 0 || len(infields(r, perMeter)) > 1) {
			return regions
		}
	}
	return walled
}

func regionAt(m *mapserver.Map, regions []*raster.Region, point r2.Vec, radius int) (*raster.Region, error) {
	// The regions stand back from the walls by radius.
	near := raster.Square(m.Cell(point), radius)
	if i := slices.IndexFunc(regions, func(r *raster.Region) bool { return r.Overlaps(near) }); i >= 0 {
		return regions[i], nil
	}
	return nil, fmt.Errorf("track_point %s is not in free space (%s)", place(point), describe(m, regions))
}

func inside(m *mapserver.Map, r *raster.Region) r2.Vec {
	cell := r.Inside()
	return m.World(float64(cell.X)+0.5, float64(cell.Y)+0.5)
}

func describe(m *mapserver.Map, regions []*raster.Region) string {
	const shown = 5
	var parts []string
	for _, r := range regions[:min(shown, len(regions))] {
		p := inside(m, r)
		parts = append(parts, fmt.Sprintf("%.2f,%.2f lies in an area of %.0f m²", p.X, p.Y, float64(r.Area)/(m.PerMeter*m.PerMeter)))
	}
	return strings.Join(parts, "; ")
}

// resample turns the image's free cells to the world's axes. A cell is free
// only if it is so at points less than a pixel apart, so that no wall is lost.
func resample(m *mapserver.Map, frame raster.Frame) raster.Mask {
	samples := max(2, int(m.PerMeter/frame.PerMeter)+1)
	var offsets []r2.Vec
	for i := range samples * samples {
		within := r2.Vec{X: (float64(i%samples)+0.5)/float64(samples) - 0.5, Y: (float64(i/samples)+0.5)/float64(samples) - 0.5}
		offsets = append(offsets, r2.Scale(1/frame.PerMeter, within))
	}
	road := raster.NewMask(frame.Width, frame.Height)
	for i := range road.Set {
		center := frame.Center(image.Pt(i%frame.Width, i/frame.Width))
		road.Set[i] = !slices.ContainsFunc(offsets, func(offset r2.Vec) bool { return !m.Free.At(m.Cell(r2.Add(center, offset))) })
	}
	return road
}
