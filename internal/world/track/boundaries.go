package track

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/npz"
	"dmdmpc/internal/world/polyline"
)

const (
	boundarySpacing   = 0.1 // m between the points kept
	boundaryTolerance = 1   // m within which a surveyed boundary comes back to itself
)

// boundaryArrays lists the names under which an .npz may hold the x and y of
// one boundary and then the other. The second is numpy.savez's own naming.
var boundaryArrays = [][4]string{
	{"X_in", "Y_in", "X_out", "Y_out"},
	{"arr_0", "arr_1", "arr_2", "arr_3"},
}

// readBoundaries returns the boundaries in an archive, or nil if it has none.
func readBoundaries(archive *npz.Archive) ([][]r2.Vec, error) {
	i := slices.IndexFunc(boundaryArrays, func(names [4]string) bool { return archive.Has(names[0]) })
	if i < 0 || archive.Has("channel0") {
		return nil, nil
	}
	var traces [][]r2.Vec
	for names := range slices.Chunk(boundaryArrays[i][:], 2) {
		var xy [2][]float64
		for k, name := range names {
			array, err := npz.Read[float64](archive, name, maxPoints)
			if err != nil {
				return nil, err
			}
			if len(array.Shape) == 0 || slices.Max(array.Shape) != len(array.Data) {
				return nil, fmt.Errorf("array %s has shape %v, want a list of coordinates", name, array.Shape)
			}
			xy[k] = array.Data
		}
		if len(xy[0]) != len(xy[1]) {
			return nil, fmt.Errorf("array %s has %d values, but %s has %d", names[0], len(xy[0]), names[1], len(xy[1]))
		}
		traces = append(traces, pointsOf(xy[0], xy[1]))
	}
	return traces, nil
}

// drawBoundaries makes the track between two traces, in either order.
func drawBoundaries(traces [][]r2.Vec, resolution int) (*Track, error) {
	var loops [2]polyline.Loop
	for i, name := range []string{"first", "second"} {
		var err error
		if loops[i], err = cutLap(traces[i], boundarySpacing, boundaryTolerance); err != nil {
			return nil, fmt.Errorf("the %s boundary %w", name, err)
		}
	}
	inner, outer := loops[0], loops[1]
	if math.Abs(inner.Area()) > math.Abs(outer.Area()) {
		inner, outer = outer, inner
	}
	halfWidth := (math.Abs(outer.Area()) - math.Abs(inner.Area())) / (inner.Length() + outer.Length())
	if halfWidth < minRoom {
		return nil, errors.New("the boundaries leave no room between them")
	}
	c, err := newCanvas(polyline.Bounds(slices.Concat(inner, outer)), resolution, cellsPerHalfWidth/halfWidth)
	if err != nil {
		return nil, err
	}
	road := c.Fill(outer)
	for _, p := range inner {
		if !road.Set[c.Index(p)] {
			return nil, fmt.Errorf("the inner boundary lies outside the outer one at %s", place(p))
		}
	}
	for i, infield := range c.Fill(inner).Set {
		road.Set[i] = road.Set[i] && !infield
	}
	return c.drawArea(road)
}
