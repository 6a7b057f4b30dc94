package track

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/raster"
)

// loopPast returns a loop that passes the cell, round the widest of the holes that has one, or nil.
func loopPast(way raster.Mask, clearances []float32, holes []*raster.Region, cell image.Point) []image.Point {
	for i, hole := range holes[:min(len(holes), maxRivals)] {
		way := way.Excluding(holes[:i], hole)
		if loop := way.LoopAround(hole, clearances); passes(way, clearances, loop, cell) {
			return loop
		}
		if way.At(cell) {
			if loop := way.LoopFrom(cell, hole, clearances); passes(way, clearances, loop, cell) {
				return loop
			}
		}
	}
	return nil
}

// passes reports whether the cell lies on the same stretch of road as some part of the loop:
// about as near to it as the walls are, and in plain sight.
func passes(way raster.Mask, clearances []float32, loop []image.Point, cell image.Point) bool {
	const slack = 2 // cells by which a point at a wall may miss the road
	return slices.ContainsFunc(loop, func(from image.Point) bool {
		offset := cell.Sub(from)
		distance := math.Hypot(float64(offset.X), float64(offset.Y))
		if distance > 1.5*float64(clearances[from.Y*way.Width+from.X])+slack {
			return false
		}
		last := from
		for step, steps := 0, int(2*distance); step < steps-2*slack; step++ {
			at := from.Add(offset.Mul(step).Div(steps))
			// A diagonal step could slip between two cells of a thin wall.
			if !way.At(at) || !way.At(image.Pt(at.X, last.Y)) {
				return false
			}
			last = at
		}
		return true
	})
}

// surrounds reports whether inner lies within outer, and shares no road with it.
func surrounds(outer, inner polyline.Loop) bool {
	const halfRoad = 0.25 // m
	if outer == nil || inner == nil {
		return false
	}
	outside, inside := polyline.Bounds(outer), polyline.Bounds(inner)
	if !outside.Contains(inside.Min) || !outside.Contains(inside.Max) {
		return false
	}
	shared, _ := overlap(outer, inner, halfRoad)
	return shared == 0
}

// loopWithin returns a point on a loop that the lap round the first of the holes surrounds, or nil.
func (s survey) loopWithin(lap polyline.Loop, way raster.Mask, clearances []float32, holes []*raster.Region) *r2.Vec {
	for _, hole := range holes[1:min(len(holes), maxRivals)] {
		cells := way.Excluding(holes[:1], hole).LoopAround(hole, clearances)
		if cells == nil {
			continue
		}
		if loop, _ := s.centerline(cells, clearances); surrounds(lap, loop) {
			return &loop[0]
		}
	}
	return nil
}
