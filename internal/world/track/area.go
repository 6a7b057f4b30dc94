package track

import (
	"errors"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
)

// drawArea makes the track from its drivable cells. A cell costs the share of
// the way from the centerline to the nearest boundary at which it lies. With no
// circuit, the place with the most room stands in for the centerline.
func (c *canvas) drawArea(road raster.Mask) (*Track, error) {
	for i, onRoad := range road.Set {
		if onRoad {
			c.costs[i] = 0
		}
	}
	t, _, err := c.drawAreaThrough(nil)
	return t, err
}

// drawAreaThrough takes the cells that cost 0 as drivable, and the lap that passes the point, if there is one.
func (c *canvas) drawAreaThrough(point *r2.Vec) (*Track, finding, error) {
	if !slices.Contains(c.costs, 0) {
		return nil, finding{}, errors.New("the track is narrower than a cell: raise track_resolution")
	}
	s := newSurvey(c.Frame, c.costs, boundaryCost)
	f := s.findPast(nil, point)
	if f.err == nil {
		c.slopeFrom(f.centerline)
	} else {
		c.slopeFromWidest()
	}
	m, err := c.finish()
	if err != nil {
		return nil, f, err
	}
	return s.track(m, f), f, nil
}

func (c *canvas) slopeFrom(centerline polyline.Loop) {
	columns := make([][]int, c.Height)
	for _, p := range centerline.Resample(math.Sqrt(0.5) / c.PerMeter) {
		i := c.Index(p)
		columns[i/c.Width] = append(columns[i/c.Width], i%c.Width)
	}
	line := raster.Rows{Width: c.Width, Height: c.Height, Row: func(y int, row []bool) []bool {
		clear(row)
		for _, x := range columns[y] {
			row[x] = true
		}
		return row
	}}
	nextRow, stop := iter.Pull2(line.Distances(true))
	defer stop()
	for y, toVerge := range c.road().Distances(false) {
		_, toLine, _ := nextRow()
		row := c.row(y)
		for x, d := range toVerge {
			if d > 0 {
				row[x] = toLine[x] / (toLine[x] + (d - 0.5))
			}
		}
	}
}

func (c *canvas) slopeFromWidest() {
	var most float32
	for _, toVerge := range c.road().Distances(false) {
		most = max(most, slices.Max(toVerge))
	}
	for y, toVerge := range c.road().Distances(false) {
		row := c.row(y)
		for x, d := range toVerge {
			if d > 0 {
				row[x] = 1 - (d-0.5)/(most-0.5)
			}
		}
	}
}
