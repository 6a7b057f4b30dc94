// Package polyline measures and reshapes chains of points in the plane.
package polyline

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Loop is a closed chain: its last point joins its first.
type Loop []r2.Vec

// Distance returns the distance between two points.
func Distance(a, b r2.Vec) float64 { return math.Sqrt(r2.Norm2(r2.Sub(a, b))) }

// Between returns the point at the fraction t of the way from a to b.
func Between(a, b r2.Vec, t float64) r2.Vec { return r2.Add(a, r2.Scale(t, r2.Sub(b, a))) }

// Bounds returns the smallest box that holds the points.
func Bounds(points []r2.Vec) r2.Box {
	box := r2.Box{Min: points[0], Max: points[0]}
	for _, p := range points {
		box.Min = r2.Vec{X: min(box.Min.X, p.X), Y: min(box.Min.Y, p.Y)}
		box.Max = r2.Vec{X: max(box.Max.X, p.X), Y: max(box.Max.Y, p.Y)}
	}
	return box
}

// At returns point i, counting round and round in either direction.
func (l Loop) At(i int) r2.Vec { return l[(i%len(l)+len(l))%len(l)] }

// Length is the distance once round.
func (l Loop) Length() float64 {
	length := 0.0
	for i, p := range l {
		length += Distance(p, l.At(i+1))
	}
	return length
}

// Area is the area enclosed, positive when the loop runs counter-clockwise.
func (l Loop) Area() float64 {
	twice := 0.0
	for i, p := range l {
		twice += r2.Cross(r2.Sub(p, l[0]), r2.Sub(l.At(i+1), l[0]))
	}
	return twice / 2
}

// Tangent is the unit direction at point i, or +x where the loop has none.
func (l Loop) Tangent(i int) r2.Vec {
	chord := r2.Sub(l.At(i+1), l.At(i-1))
	if chord == (r2.Vec{}) {
		return r2.Vec{X: 1}
	}
	return r2.Unit(chord)
}

// Resample returns points at equal distances along the loop, as near to
// spacing as divides its length, starting at its first point.
func (l Loop) Resample(spacing float64) Loop {
	length := l.Length()
	out := make(Loop, max(3, int(math.Round(length/spacing))))
	i, passed := 0, 0.0
	for k := range out {
		at := length * float64(k) / float64(len(out))
		step := Distance(l[i], l.At(i+1))
		for passed+step <= at && i < len(l)-1 {
			i, passed = i+1, passed+step
			step = Distance(l[i], l.At(i+1))
		}
		out[k] = Between(l[i], l.At(i+1), (at-passed)/step)
	}
	return out
}

// Smooth irons out wiggles shorter than a few times scale, in metres. It adds
// back what a Gaussian filter takes from its own output (Tukey's twicing),
// because one pass would shrink every bend.
func (l Loop) Smooth(scale float64) Loop {
	const pointsPerScale = 4
	even := l.Resample(min(scale, l.Length()/16) / pointsPerScale)
	once := even.blur(pointsPerScale)
	twice := once.blur(pointsPerScale)
	for i := range once {
		once[i] = Between(twice[i], once[i], 2)
	}
	return once
}

func (l Loop) blur(sigma int) Loop {
	out := make(Loop, len(l))
	total := 0.0
	for k := -3 * sigma; k <= 3*sigma; k++ {
		weight := math.Exp(-float64(k*k) / float64(2*sigma*sigma))
		total += weight
		for i := range out {
			out[i] = r2.Add(out[i], r2.Scale(weight, l.At(i+k)))
		}
	}
	for i := range out {
		out[i] = r2.Scale(1/total, out[i])
	}
	return out
}
