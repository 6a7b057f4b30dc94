package track

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
)

// drawArea makes the track from its drivable cells. A cell costs the share of
// the way from the centerline to the nearest boundary at which it lies. With no
// circuit, the place with the most room stands in for the centerline.
func (c *canvas) drawArea(road raster.Mask) (*Track, error) {
	t, _, err := c.drawAreaThrough(road, nil)
	return t, err
}

// drawAreaThrough takes the lap that passes the point, if there is one.
func (c *canvas) drawAreaThrough(road raster.Mask, point *r2.Vec) (*Track, finding, error) {
	empty := true
	for i, onRoad := range road.Set {
		if onRoad {
			c.costs[i], empty = 0, false
		}
	}
	if empty {
		return nil, finding{}, errors.New("the track is narrower than a cell: raise track_resolution")
	}
	s := newSurvey(c.Frame, c.costs, boundaryCost)
	f := s.findPast(nil, point)

	if f.err == nil {
		c.distancesToCenterline(f)
	}
	road.Distances(c.scratch, false)
	var most float32
	for _, d := range c.scratch {
		most = max(most, d)
	}
	for i, onRoad := range road.Set {
		switch toBoundary := c.scratch[i] - 0.5; {
		case onRoad && f.err == nil:
			c.costs[i] /= c.costs[i] + toBoundary
		case onRoad:
			c.costs[i] = 1 - toBoundary/(most-0.5)
		}
	}
	m, err := c.finish(road)
	if err != nil {
		return nil, f, err
	}
	return s.track(m, f), f, nil
}

// distancesToCenterline leaves them in the costs, counted in cells.
func (c *canvas) distancesToCenterline(f finding) {
	line := raster.NewMask(c.Width, c.Height)
	for _, p := range f.centerline.Resample(math.Sqrt(0.5) / c.PerMeter) {
		line.Set[c.Index(p)] = true
	}
	line.Distances(c.costs, true)
}
