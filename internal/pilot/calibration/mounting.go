package calibration

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/spatial/r3"
)

// square returns a direction as a unit vector: the board's nearest axis, if that is near.
func square(v r3.Vec) r3.Vec {
	const near = 0.97 // the cosine of 14°
	if v == (r3.Vec{}) {
		return v
	}
	v = r3.Unit(v)
	for _, a := range axes {
		if r3.Dot(v, a.direction) > near {
			return a.direction
		}
	}
	return v
}

var axes = [...]struct {
	name      string
	direction r3.Vec
}{
	{"+x", r3.Vec{X: 1}}, {"-x", r3.Vec{X: -1}}, {"+y", r3.Vec{Y: 1}}, {"-y", r3.Vec{Y: -1}}, {"+z", r3.Vec{Z: 1}}, {"-z", r3.Vec{Z: -1}},
}

const oblique = "oblique"

func nameOf(direction r3.Vec) string {
	for _, a := range axes {
		if a.direction == direction {
			return a.name
		}
	}
	return oblique
}

// levelFit holds the sums from which the force is regressed on the car's acceleration, forward + i·left.
type levelFit struct {
	windows           int
	weight            float64
	force             r3.Vec
	acceleration      complex128
	byForward, byLeft r3.Vec // the force, times each part of the acceleration
	squares           float64
}

func (f *levelFit) add(force r3.Vec, a complex128) {
	sum := func(old r3.Vec, by float64) r3.Vec { return r3.Add(r3.Scale(keep, old), r3.Scale(by, force)) }
	*f = levelFit{
		f.windows + 1, keep*f.weight + 1, sum(f.force, 1), keep*f.acceleration + a,
		sum(f.byForward, real(a)), sum(f.byLeft, imag(a)), keep*f.squares + real(a*cmplx.Conj(a)),
	}
}

// forward returns the sensor's direction that points ahead, or zero if the force does not follow the acceleration.
func (f *levelFit) forward(up r3.Vec, unit float64, known bool) r3.Vec {
	const leastVariance = 0.3 // (m/s²)²
	mean := f.acceleration / complex(f.weight, 0)
	variance := f.squares - f.weight*real(mean*cmplx.Conj(mean))
	ahead := r3.Sub(f.byForward, r3.Scale(real(mean), f.force))
	ahead = r3.Sub(ahead, r3.Scale(r3.Dot(ahead, up), up))
	alsoAhead := r3.Cross(r3.Sub(f.byLeft, r3.Scale(imag(mean), f.force)), up)
	fit := r3.Add(ahead, alsoAhead)
	gain, tolerance := unit*r3.Norm(fit)/variance, 0.25
	if known {
		tolerance = 0.45
	}
	// The two disagree if one of the sensor's axes is mirrored.
	if f.windows < kept || !(math.Abs(gain-1) < tolerance) || !known && (variance < leastVariance*f.weight || r3.Dot(ahead, alsoAhead) <= 0) {
		return r3.Vec{}
	}
	return square(fit)
}
