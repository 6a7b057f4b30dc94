package track

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
)

// corner is a vertex of a polygon, rounded to a radius. All are in metres.
type corner struct{ x, y, radius float64 }

// layout is a generated track, driven counter-clockwise.
type layout struct {
	width   float64 // m
	corners []corner
}

var builtins = map[string]layout{
	// A long straight, three hairpins and an S-bend home.
	"builtin": {3, []corner{
		{-23, -15, 6}, {27, -15, 5}, {24, 13, 4.5}, {11, 11, 4.5}, {13, -4, 4.5},
		{0, -6, 5}, {-3, 12, 5}, {-15, 14, 4.5}, {-18, 2, 6}, {-29, -3, 4.5},
	}},
	// The size of the simulated track in the paper: 3 m wide and 30 m across.
	"builtin:oval": {3, []corner{{-13.5, -7, 7}, {13.5, -7, 7}, {13.5, 7, 7}, {-13.5, 7, 7}}},
	// A hall for 1:10 cars: one straight, two hairpins and a chicane.
	"builtin:indoor": {1.8, []corner{
		{-9, -5, 2}, {10, -5, 1.6}, {10, 5, 1.5}, {6.6, 5, 1.5}, {6, -1, 1.4},
		{2.4, -1, 1.4}, {0.5, 4, 1.8}, {-3.5, 2.2, 2}, {-9, 5, 1.6},
	}},
}

func (l layout) ribbon() ribbon {
	const spacing = 0.25 // m
	vertices := make(polyline.Loop, len(l.corners))
	for i, c := range l.corners {
		vertices[i] = r2.Vec{X: c.x, Y: c.y}
	}
	var line polyline.Loop
	for i, c := range l.corners {
		in, out := r2.Unit(r2.Sub(vertices[i], vertices.At(i-1))), r2.Unit(r2.Sub(vertices.At(i+1), vertices[i]))
		turn := math.Atan2(r2.Cross(in, out), r2.Dot(in, out))
		entry := r2.Sub(vertices[i], r2.Scale(c.radius*math.Tan(math.Abs(turn)/2), in))
		center := r2.Add(entry, r2.Scale(math.Copysign(c.radius, turn), r2.Vec{X: -in.Y, Y: in.X}))
		steps := math.Ceil(math.Abs(turn) * c.radius / spacing)
		for k := 0.0; k <= steps; k++ {
			line = append(line, r2.Rotate(entry, turn*k/steps, center))
		}
	}
	return evenRibbon(line.Resample(spacing), l.width)
}
