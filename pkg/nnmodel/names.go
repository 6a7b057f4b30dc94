package nnmodel

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dmdmpc/internal/base/npz"
)

const (
	weightsPrefix  = "dynamics_W"
	biasesPrefix   = "dynamics_b"
	activationName = "activation"
)

// layerNames names a layer's arrays. A layer with no biases has no name for them.
type layerNames struct{ weights, biases string }

// findLayers lists the archive's layers from input to output.
func findLayers(archive *npz.Archive) ([]layerNames, error) {
	layers, err := autoRallyLayers(archive)
	if err != nil || len(layers) > 0 {
		return layers, err
	}
	switch layers = pyTorchLayers(archive); {
	case len(layers) > maxLayers:
		return nil, fmt.Errorf("the network has %d layers, over the limit of %d", len(layers), maxLayers)
	case len(layers) > 0:
		return layers, nil
	case archive.Has("channel0"):
		return nil, errors.New("this is a costmap, not a network")
	case archive.Has("residual_version"):
		return nil, errors.New("this network holds only what physics misses, and is no model of a car by itself: it needs dynamics: hybrid")
	case archive.Has("W"):
		return nil, errors.New("this is a basis-function model, not a network: use a file with dynamics_W1, such as autorally_nnet")
	case slices.ContainsFunc(archive.Names(), func(name string) bool { return strings.HasSuffix(name, "/data.pkl") }):
		return nil, errors.New("this file is from torch.save: export the state_dict with numpy.savez, as docs/network.md shows")
	}
	return nil, fmt.Errorf("not a network: no array dynamics_W1, and none whose name ends in .weight; %s", archive.Contents())
}

// autoRallyLayers goes up to the highest layer number in the archive, so that a missing
// array is an error and not a shorter network.
func autoRallyLayers(archive *npz.Archive) (layers []layerNames, err error) {
	for _, name := range archive.Names() {
		for _, prefix := range []string{weightsPrefix, biasesPrefix} {
			digits, found := strings.CutPrefix(name, prefix)
			n, err := strconv.Atoi(digits)
			if !found || err != nil {
				continue
			}
			if n < 1 || n > maxLayers {
				return nil, fmt.Errorf("array %s: layers are numbered from 1 to a limit of %d", name, maxLayers)
			}
			for len(layers) < n {
				number := strconv.Itoa(len(layers) + 1)
				layers = append(layers, layerNames{weightsPrefix + number, biasesPrefix + number})
			}
		}
	}
	return layers, nil
}

var number = regexp.MustCompile(`\d+`)

// pyTorchLayers reads a state_dict's names. Layers whose names differ only in a number, such as
// net.0 and net.2, go by that number. Others keep the file's order, which is that of their declaration.
func pyTorchLayers(archive *npz.Archive) (layers []layerNames) {
	stems := map[string]bool{}
	for _, name := range archive.InFileOrder() {
		module, found := strings.CutSuffix(name, "weight")
		if !found || module != "" && !strings.HasSuffix(module, ".") {
			continue
		}
		l := layerNames{weights: name}
		if archive.Has(module + "bias") {
			l.biases = module + "bias"
		}
		layers, stems[number.ReplaceAllString(module, "0")] = append(layers, l), true
	}
	if len(stems) == 1 {
		slices.SortStableFunc(layers, func(a, b layerNames) int {
			return slices.CompareFunc(number.FindAllString(a.weights, -1), number.FindAllString(b.weights, -1), func(x, y string) int {
				return cmp.Or(len(x)-len(y), strings.Compare(x, y))
			})
		})
	}
	return layers
}

// refuseUnused allows notes in text. Other numbers may be a scaling or a normalisation, without which the network is wrong.
func refuseUnused(archive *npz.Archive, layers []layerNames) error {
	const shown = 8
	var unused []string
	for _, name := range archive.Names() {
		if slices.ContainsFunc(layers, func(l layerNames) bool { return name == l.weights || name == l.biases }) {
			continue
		}
		if _, err := npz.ReadText(archive, name); errors.Is(err, npz.ErrNotText) && name != activationName {
			unused = append(unused, name)
		}
	}
	if len(unused) == 0 {
		return nil
	}
	return fmt.Errorf("the network would not use the arrays %.40q: fold any scaling into the weights, and leave them out (see docs/network.md)",
		unused[:min(len(unused), shown)])
}
