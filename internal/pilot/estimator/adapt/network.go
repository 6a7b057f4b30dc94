package adapt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/pkg/nnmodel"
)

// The network's outputs.
const (
	rateRoll = iota
	rateVX
	rateVY
	rateYaw
	rates
)

// body is the network without its last layer.
type body struct {
	layers     []nnmodel.Layer
	activation nnmodel.Activation
	values     [][]float64 // the inputs, then each layer's outputs
}

func newBody(layers []nnmodel.Layer, activation nnmodel.Activation) body {
	b := body{layers: layers, activation: activation, values: [][]float64{make([]float64, 6)}}
	for _, l := range layers {
		b.values = append(b.values, make([]float64, l.Outputs))
	}
	return b
}

// features returns what the last layer reads. It is valid until the next call.
func (b *body) features(s vehicle.State, u vehicle.Command) []float64 {
	copy(b.values[0], []float64{s.Roll, s.VX, s.VY, s.YawRate, u.Steering, u.Throttle})
	for i, l := range b.layers {
		for out := range l.Outputs {
			b.values[i+1][out] = b.activation.Apply(output(l, out, b.values[i]))
		}
	}
	return b.values[len(b.layers)]
}

// featureLength is about the length of the vector of features. ReLU has no bound, so it is measured in ordinary driving.
func (b *body) featureLength() float64 {
	length := math.Sqrt(float64(len(b.values[len(b.layers)])))
	if b.activation == nnmodel.ReLU {
		for _, side := range []float64{-1, 0, 1} {
			features := b.features(vehicle.State{VX: 6, VY: -side, YawRate: side}, vehicle.Command{Steering: -side / 2, Throttle: 0.4})
			length = max(length, floats.Norm(features, 2))
		}
	}
	return length
}

func row(l nnmodel.Layer, out int) []float64 { return l.Weights[out*l.Inputs : (out+1)*l.Inputs] }

func output(l nnmodel.Layer, out int, in []float64) float64 {
	return l.Biases[out] + floats.Dot(row(l, out), in)
}

// inertial returns the part of each rate that comes from the body frame's
// turning, and not from the tyres.
func inertial(s vehicle.State) [rates]float64 {
	return [rates]float64{rateVX: s.YawRate * s.VY, rateVY: -s.YawRate * s.VX}
}
