package polyline

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Crossing returns the first points of two segments that cross. It passes over
// knots shorter than minKnot, which are noise.
func (l Loop) Crossing(minKnot float64) (first, second int, found bool) {
	const group = 64 // segments that are ruled out together, by their box
	chain := append(slices.Clone(l), l[0])
	along := Odometer(chain)
	var boxes []r2.Box
	for i := 0; i < len(l); i += group {
		boxes = append(boxes, Bounds(chain[i:min(i+group+1, len(chain))]))
	}
	for a := range boxes {
		for b := a; b < len(boxes); b++ {
			if !touch(boxes[a], boxes[b]) {
				continue
			}
			for i := a * group; i < min((a+1)*group, len(l)); i++ {
				for j := max(b*group, i+2); j < min((b+1)*group, len(l)); j++ {
					knot := min(along[j]-along[i+1], along[len(l)]-along[j+1]+along[i])
					if knot > minKnot && straddles(chain[i:], chain[j:]) && straddles(chain[j:], chain[i:]) {
						return i, j, true
					}
				}
			}
		}
	}
	return 0, 0, false
}

func touch(a, b r2.Box) bool {
	return a.Min.X <= b.Max.X && b.Min.X <= a.Max.X && a.Min.Y <= b.Max.Y && b.Min.Y <= a.Max.Y
}

// straddles reports whether the first two points of ends lie on different
// sides of the line through the first two of line. The tolerance keeps rounding
// from deciding the side of points that lie on it.
func straddles(ends, line []r2.Vec) bool {
	const tolerance = 1e-9
	direction := r2.Sub(line[1], line[0])
	return (r2.Cross(direction, r2.Sub(ends[0], line[0])) > tolerance) != (r2.Cross(direction, r2.Sub(ends[1], line[0])) > tolerance)
}
