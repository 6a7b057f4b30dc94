package scene

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
)

// Box is a rectangle on the ground.
type Box struct {
	X, Y, Yaw     float64 // of its centre
	Length, Width float64 // m
}

func (b Box) corners() (c [4]r2.Vec) {
	sin, cos := math.Sincos(b.Yaw)
	for i, side := range [...][2]float64{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}} {
		x, y := side[0]*b.Length/2, side[1]*b.Width/2
		c[i] = r2.Vec{X: b.X + cos*x - sin*y, Y: b.Y + sin*x + cos*y}
	}
	return c
}

// Outline returns the box that a car of that size covers.
func Outline(car vehicle.State, size params.Vehicle) Box {
	return Box{X: car.X, Y: car.Y, Yaw: car.Yaw, Length: size.Length, Width: size.Width}
}

func (b Box) radius() float64 { return math.Sqrt(b.Length*b.Length+b.Width*b.Width) / 2 }

// Gap returns the distance between two boxes in m, and 0 if they overlap.
func (b Box) Gap(other Box) float64 {
	there, apartThere := b.toCorners(other)
	back, apartBack := other.toCorners(b)
	if !apartThere && !apartBack {
		return 0
	}
	return min(there, back)
}

// toCorners returns the distance to the other's nearest corner, and whether one of b's sides parts the two.
func (b Box) toCorners(other Box) (least float64, apart bool) {
	least = math.Inf(1)
	low, high := r2.Vec{X: least, Y: least}, r2.Vec{X: -least, Y: -least}
	for _, c := range other.corners() {
		x, y := vehicle.Rotate(c.X-b.X, c.Y-b.Y, -b.Yaw)
		least = min(least, math.Hypot(max(math.Abs(x)-b.Length/2, 0), max(math.Abs(y)-b.Width/2, 0)))
		low, high = r2.Vec{X: min(low.X, x), Y: min(low.Y, y)}, r2.Vec{X: max(high.X, x), Y: max(high.Y, y)}
	}
	return least, low.X > b.Length/2 || high.X < -b.Length/2 || low.Y > b.Width/2 || high.Y < -b.Width/2
}

// cast returns how far a ray runs before it enters the box, or reach if that is less.
func (b *Box) cast(from, direction r2.Vec, reach float64) float64 {
	to := r2.Vec{X: b.X - from.X, Y: b.Y - from.Y}
	if aside := r2.Cross(direction, to); 4*aside*aside > b.Length*b.Length+b.Width*b.Width {
		return reach
	}
	sin, cos := math.Sincos(b.Yaw)
	enter, leave := math.Inf(-1), math.Inf(1)
	for _, slab := range [...]struct {
		axis r2.Vec
		half float64
	}{{r2.Vec{X: cos, Y: sin}, b.Length / 2}, {r2.Vec{X: -sin, Y: cos}, b.Width / 2}} {
		middle, rate := r2.Dot(to, slab.axis), r2.Dot(direction, slab.axis)
		near, far := (middle-slab.half)/rate, (middle+slab.half)/rate
		enter, leave = max(enter, min(near, far)), min(leave, max(near, far))
	}
	if enter <= leave && enter > 0 {
		return min(enter, reach)
	}
	return reach
}
