package scene

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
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
