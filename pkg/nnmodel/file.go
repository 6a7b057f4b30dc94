package nnmodel

import (
	"fmt"
	"io"
	"strconv"

	"dmdmpc/internal/base/npz"
)

// Load reads the network in the .npz file at path.
func Load(path string) (*Model, error) { return npz.Load(path, Read) }

// Read reads an .npz archive whose arrays have AutoRally's names (dynamics_W1,
// dynamics_b1, dynamics_W2 and so on) or those of a PyTorch state_dict (0.weight,
// 0.bias, 2.weight). The string activation, if present, is "tanh" or "relu".
func Read(r io.ReaderAt, size int64) (*Model, error) {
	archive, err := npz.Open(r, size)
	if err != nil {
		return nil, err
	}
	names, err := findLayers(archive)
	if err != nil {
		return nil, err
	}
	if err := refuseUnused(archive, names); err != nil {
		return nil, err
	}
	layers := make([]Layer, len(names))
	for i := range layers {
		if layers[i], err = readLayer(archive, names[i]); err != nil {
			return nil, err
		}
	}
	m, err := New(layers)
	if err != nil {
		return nil, err
	}
	negateYawRate(m.layers)
	if m.activation, err = readActivation(archive); err != nil {
		return nil, err
	}
	return m, nil
}

func readActivation(archive *npz.Archive) (Activation, error) {
	if !archive.Has(activationName) {
		return Tanh, nil
	}
	name, err := npz.ReadText(archive, activationName)
	if err != nil {
		return 0, err
	}
	return ParseActivation(name)
}

func readLayer(archive *npz.Archive, names layerNames) (Layer, error) {
	weights, err := npz.Read[float64](archive, names.weights, maxWidth*maxWidth)
	if err != nil {
		return Layer{}, err
	}
	if len(weights.Shape) != 2 {
		return Layer{}, fmt.Errorf("array %s has shape %v, want outputs × inputs", names.weights, weights.Shape)
	}
	l := Layer{Inputs: weights.Shape[1], Outputs: weights.Shape[0], Weights: weights.Data, Biases: make([]float64, weights.Shape[0])}
	if names.biases == "" {
		return l, nil
	}
	biases, err := npz.Read[float64](archive, names.biases, maxWidth)
	l.Biases = biases.Data
	return l, err
}

// Write writes the network in AutoRally's format, as float64.
func (m *Model) Write(w io.Writer) error {
	layers := m.Layers()
	negateYawRate(layers)
	var entries []npz.Entry[float64]
	for i, l := range layers {
		number := strconv.Itoa(i + 1)
		entries = append(entries,
			npz.NewEntry(weightsPrefix+number, l.Weights, l.Outputs, l.Inputs),
			npz.NewEntry(biasesPrefix+number, l.Biases, l.Outputs))
	}
	if m.activation != Tanh {
		entries = append(entries, npz.NewText[float64](activationName, m.activation.String()))
	}
	return npz.Write(w, entries...)
}

// negateYawRate converts between the files' signs and ours, in either direction.
func negateYawRate(layers []Layer) {
	const yawRate = 3 // its place among both the inputs and the outputs
	first, last := layers[0], layers[len(layers)-1]
	for unit := range first.Outputs {
		first.Weights[unit*first.Inputs+yawRate] *= -1
	}
	for j := range last.Inputs {
		last.Weights[yawRate*last.Inputs+j] *= -1
	}
	last.Biases[yawRate] *= -1
}
