package nnmodel

import (
	"fmt"
	"math"
	"strings"
)

// Activation is the function of every hidden unit.
type Activation int

// The activations.
const (
	Tanh Activation = iota
	ReLU
)

// ParseActivation takes "tanh" or "relu", in any case.
func ParseActivation(name string) (Activation, error) {
	for _, a := range []Activation{Tanh, ReLU} {
		if strings.EqualFold(strings.TrimSpace(name), a.String()) {
			return a, nil
		}
	}
	return 0, fmt.Errorf("unknown activation %.40q: it must be tanh or relu", name)
}

func (a Activation) String() string {
	if a == ReLU {
		return "relu"
	}
	return "tanh"
}

// Apply returns the unit's output for the weighted sum x.
func (a Activation) Apply(x float64) float64 {
	if a == ReLU {
		return max(x, 0)
	}
	return math.Tanh(x)
}

// Activation returns that of the hidden layers.
func (m *Model) Activation() Activation { return m.activation }

// WithActivation returns a model with the same layers and that activation.
func (m *Model) WithActivation(a Activation) *Model { return &Model{m.layers, a} }
