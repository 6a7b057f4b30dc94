// Package nnmodel evaluates AutoRally's neural model of a car's dynamics, and
// reads and writes its .npz files.
//
// The network maps roll, vx, vy, yaw rate, steering and throttle to the time
// derivatives of the first four. Its hidden layers use tanh or ReLU, and its last is
// linear. It may have 1 to 8 layers of up to 512 units.
package nnmodel

import (
	"fmt"
	"math"
	"slices"
)

const (
	inputs    = 6
	outputs   = 4
	maxLayers = 8
	maxWidth  = 512
)

// State is the car's planar motion and its roll: x forward, y left, z up.
type State struct {
	X, Y    float64 // m, world frame
	Yaw     float64 // rad, counter-clockwise
	Roll    float64 // rad
	VX, VY  float64 // m/s, body frame
	YawRate float64 // rad/s, counter-clockwise
}

// Layer computes Weights·input + Biases.
//
// The yaw rate and its derivative have the sign of State.YawRate here.
// AutoRally's files negate both; Read and Write convert.
type Layer struct {
	Inputs, Outputs int
	Weights         []float64 // Outputs × Inputs, row-major
	Biases          []float64 // Outputs
}

// Model is an immutable network, safe for concurrent use.
type Model struct {
	layers     []Layer
	activation Activation
}

// New checks the layers and makes a model from a copy of them, with the activation tanh.
func New(layers []Layer) (*Model, error) {
	if len(layers) < 1 || len(layers) > maxLayers {
		return nil, fmt.Errorf("the network has %d layers, outside the limits of 1 to %d", len(layers), maxLayers)
	}
	width := inputs
	for i, l := range layers {
		if err := l.check(width); err != nil {
			return nil, fmt.Errorf("layer %d: %w", i+1, err)
		}
		width = l.Outputs
	}
	if width != outputs {
		return nil, fmt.Errorf("the last layer has %d outputs, want %d (the derivatives of roll, vx, vy and yaw rate)", width, outputs)
	}
	return &Model{layers: clone(layers)}, nil
}

func (l Layer) check(wantInputs int) error {
	switch {
	case l.Inputs != wantInputs:
		return fmt.Errorf("takes %d inputs, want %d (weights are outputs × inputs)", l.Inputs, wantInputs)
	case l.Outputs < 1 || l.Outputs > maxWidth:
		return fmt.Errorf("has %d units, outside the limits of 1 to %d", l.Outputs, maxWidth)
	case len(l.Weights) != l.Outputs*l.Inputs:
		return fmt.Errorf("has %d weights, want %d × %d", len(l.Weights), l.Outputs, l.Inputs)
	case len(l.Biases) != l.Outputs:
		return fmt.Errorf("has %d biases for %d outputs", len(l.Biases), l.Outputs)
	}
	// Rollouts run in single precision.
	for _, v := range slices.Concat(l.Weights, l.Biases) {
		if !(math.Abs(v) <= math.MaxFloat32) {
			return fmt.Errorf("holds %g, not a finite float32", v)
		}
	}
	return nil
}

func clone(layers []Layer) []Layer {
	copies := make([]Layer, len(layers))
	for i, l := range layers {
		copies[i] = Layer{l.Inputs, l.Outputs, slices.Clone(l.Weights), slices.Clone(l.Biases)}
	}
	return copies
}

// Layers returns a copy of the layers, from input to output.
func (m *Model) Layers() []Layer { return clone(m.layers) }

// Derivative returns the rate of change of each field of s. Steering and
// throttle lie in [-1, 1], and positive steering turns right. It does not
// allocate.
func (m *Model) Derivative(s State, steering, throttle float64) State {
	var a, b [maxWidth]float64
	in, out := a[:], b[:]
	copy(in, []float64{s.Roll, s.VX, s.VY, s.YawRate, steering, throttle})
	for i, l := range m.layers {
		for unit, sum := range l.Biases {
			for j, w := range l.Weights[unit*l.Inputs:][:l.Inputs] {
				sum += w * in[j]
			}
			if i < len(m.layers)-1 {
				sum = m.activation.Apply(sum)
			}
			out[unit] = sum
		}
		in, out = out, in
	}
	sin, cos := math.Sincos(s.Yaw)
	return State{
		X: cos*s.VX - sin*s.VY, Y: sin*s.VX + cos*s.VY, Yaw: s.YawRate,
		Roll: in[0], VX: in[1], VY: in[2], YawRate: in[3],
	}
}

// Step advances s by one Euler step of dt seconds. It does not wrap the yaw.
func (m *Model) Step(s State, steering, throttle, dt float64) State {
	d := m.Derivative(s, steering, throttle)
	return State{
		X: s.X + dt*d.X, Y: s.Y + dt*d.Y, Yaw: s.Yaw + dt*d.Yaw, Roll: s.Roll + dt*d.Roll,
		VX: s.VX + dt*d.VX, VY: s.VY + dt*d.VY, YawRate: s.YawRate + dt*d.YawRate,
	}
}
