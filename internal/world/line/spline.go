package line

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
)

// spline is the control points of a closed uniform cubic B-spline, whose
// curvature is continuous.
type spline polyline.Loop

// pose is a point of a curve.
type pose struct {
	at, tangent r2.Vec
	curvature   float64 // 1/m, positive to the left
	pace        float64 // m for a unit of the parameter
}

// blend mixes the control points from i−1 to i+2.
func (s spline) blend(i int, weights [4]float64) (sum r2.Vec) {
	for k, w := range weights {
		sum = step(sum, w, s[(i+k-1+len(s))%len(s)])
	}
	return sum
}

// pose evaluates the curve at the share t of the way from knot i to the next.
func (s spline) pose(i int, t float64) pose {
	u := 1 - t
	velocity := s.blend(i, [4]float64{-u * u / 2, t * (1.5*t - 2), u * (2 - 1.5*u), t * t / 2})
	bend := s.blend(i, [4]float64{u, 3*t - 2, 3*u - 2, t})
	pace := max(math.Sqrt(r2.Norm2(velocity)), 1e-9)
	return pose{
		at:      s.blend(i, [4]float64{u * u * u / 6, 2.0/3 - t*t*(1-t/2), 2.0/3 - u*u*(1-u/2), t * t * t / 6}),
		tangent: r2.Scale(1/pace, velocity), curvature: r2.Cross(velocity, bend) / (pace * pace * pace), pace: pace,
	}
}

func (s spline) knots() []pose {
	out := make([]pose, len(s))
	for i := range out {
		out[i] = s.pose(i, 0)
	}
	return out
}

// lengths returns the length from each knot to the next, by Simpson's rule, and their sum.
func (s spline) lengths() (each []float64, total float64) {
	each = make([]float64, len(s))
	from := s.pose(0, 0).pace
	for i := range s {
		to := s.pose(i, 1).pace
		each[i] = (from + 4*s.pose(i, 0.5).pace + to) / 6
		total, from = total+each[i], to
	}
	return each, total
}

// divide visits count evenly spaced places, from the first knot on.
func (s spline) divide(count int, visit func(i int, t float64)) {
	each, total := s.lengths()
	i, passed := 0, 0.0
	for k := range count {
		at := total * float64(k) / float64(count)
		for ; passed+each[i] <= at && i < len(s)-1; i++ {
			passed += each[i]
		}
		visit(i, (at-passed)/each[i])
	}
}

// even returns nearly the same curve with count evenly spaced knots. It
// interpolates by cubics, because chords would cut every bend.
func (s spline) even(count int) spline {
	out := make(spline, 0, count)
	s.divide(count, func(i int, t float64) {
		u := 1 - t
		out = append(out, s.blend(i, [4]float64{-t * u * (1 + u) / 6, (1 + t) * u * (1 + u) / 2, (1 + t) * t * (1 + u) / 2, -t * u * (1 + t) / 6}))
	})
	return out
}
