package nnmodel

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"dmdmpc/internal/base/npz"
)

const (
	weightsPrefix = "dynamics_W"
	biasesPrefix  = "dynamics_b"
)

// Load reads the network in the .npz file at path.
func Load(path string) (*Model, error) { return npz.Load(path, Read) }

// Read reads a network in AutoRally's format: an .npz archive of the arrays
// dynamics_W1, dynamics_b1, dynamics_W2 and so on.
func Read(r io.ReaderAt, size int64) (*Model, error) {
	archive, err := npz.Open(r, size)
	if err != nil {
		return nil, err
	}
	count, err := countLayers(archive)
	if err != nil {
		return nil, err
	}
	layers := make([]Layer, count)
	for i := range layers {
		if layers[i], err = readLayer(archive, strconv.Itoa(i+1)); err != nil {
			return nil, err
		}
	}
	m, err := New(layers)
	if err != nil {
		return nil, err
	}
	negateYawRate(m.layers)
	return m, nil
}

// countLayers takes the highest layer number in the archive, so that a missing
// array is an error and not a shorter network.
func countLayers(archive *npz.Archive) (int, error) {
	count := 0
	for _, name := range archive.Names() {
		for _, prefix := range []string{weightsPrefix, biasesPrefix} {
			digits, found := strings.CutPrefix(name, prefix)
			n, err := strconv.Atoi(digits)
			if !found || err != nil {
				continue
			}
			if n < 1 || n > maxLayers {
				return 0, fmt.Errorf("array %s: layers are numbered from 1 to a limit of %d", name, maxLayers)
			}
			count = max(count, n)
		}
	}
	switch {
	case count > 0:
		return count, nil
	case archive.Has("channel0"):
		return 0, errors.New("this is a costmap, not a network")
	case archive.Has("residual_version"):
		return 0, errors.New("this network holds only what physics misses, and is no model of a car by itself: it needs dynamics: hybrid")
	case archive.Has("W"):
		return 0, errors.New("this is a basis-function model, not a network: use a file with dynamics_W1, such as autorally_nnet")
	}
	return 0, fmt.Errorf("not a network: no array dynamics_W1; %s", archive.Contents())
}

func readLayer(archive *npz.Archive, number string) (Layer, error) {
	weights, err := npz.Read[float64](archive, weightsPrefix+number, maxWidth*maxWidth)
	if err != nil {
		return Layer{}, err
	}
	if len(weights.Shape) != 2 {
		return Layer{}, fmt.Errorf("array %s%s has shape %v, want outputs × inputs", weightsPrefix, number, weights.Shape)
	}
	biases, err := npz.Read[float64](archive, biasesPrefix+number, maxWidth)
	if err != nil {
		return Layer{}, err
	}
	return Layer{Inputs: weights.Shape[1], Outputs: weights.Shape[0], Weights: weights.Data, Biases: biases.Data}, nil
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
