package hybrid

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"dmdmpc/internal/base/npz"
	"dmdmpc/pkg/nnmodel"
)

// No array has the name of one in an ordinary network, so that no reader can take one for the other.
const (
	versionName   = "residual_version"
	seenName      = "residual_seen"
	weightsPrefix = "residual_W"
	biasesPrefix  = "residual_b"

	version = 1
	widest  = 512
)

// errTanhOnly keeps a correction to physics bounded.
var errTanhOnly = errors.New("a residual network takes no activation but tanh")

// Load reads the .npz file at path, which may hold either kind of network.
func Load(path string) (*Network, error) { return npz.Load(path, Read) }

// Read reads either kind of network.
func Read(r io.ReaderAt, size int64) (*Network, error) {
	archive, err := npz.Open(r, size)
	if err != nil {
		return nil, err
	}
	if archive.Has(versionName) {
		return readResidual(archive)
	}
	m, err := nnmodel.Read(r, size)
	if err != nil {
		return nil, err
	}
	return Ordinary(m), nil
}

func readResidual(archive *npz.Archive) (*Network, error) {
	stated, err := npz.Read[float64](archive, versionName, 1)
	if err != nil {
		return nil, err
	} else if !slices.Equal(stated.Data, []float64{version}) {
		return nil, fmt.Errorf("the residual network has version %v, and this release reads version %d", stated.Data, version)
	}
	if archive.Has("activation") {
		if name, _ := npz.ReadText(archive, "activation"); name != nnmodel.Tanh.String() {
			return nil, errTanhOnly
		}
	}
	seen, err := npz.Read[float64](archive, seenName, 2*Inputs)
	if err != nil {
		return nil, err
	} else if !slices.Equal(seen.Shape, []int{Inputs, 2}) {
		return nil, fmt.Errorf("array %s has shape %v, want %d × 2", seenName, seen.Shape, Inputs)
	}
	n := &Network{Residual: true}
	for i := range n.Seen {
		s := Span{seen.Data[2*i], seen.Data[2*i+1]}
		if n.Seen[i] = s; !(s.Low <= s.High && max(-s.Low, s.High) < math.MaxFloat32) {
			return nil, fmt.Errorf("array %s: %g to %g is no range", seenName, s.Low, s.High)
		}
	}
	var layers []nnmodel.Layer
	for number := "1"; archive.Has(weightsPrefix+number) || archive.Has(biasesPrefix+number); number = strconv.Itoa(len(layers) + 1) {
		weights, weightsErr := npz.Read[float64](archive, weightsPrefix+number, widest*widest)
		biases, biasesErr := npz.Read[float64](archive, biasesPrefix+number, widest)
		if err := errors.Join(weightsErr, biasesErr); err != nil {
			return nil, err
		} else if len(weights.Shape) != 2 {
			return nil, fmt.Errorf("array %s%s has shape %v, want outputs × inputs", weightsPrefix, number, weights.Shape)
		}
		if layers = append(layers, nnmodel.Layer{Inputs: weights.Shape[1], Outputs: weights.Shape[0], Weights: weights.Data, Biases: biases.Data}); len(layers) > 8 {
			break // nnmodel names the limit
		}
	}
	if n.Model, err = nnmodel.New(layers); err != nil {
		return nil, err
	}
	return n, nil
}

// Write writes what Read reads back to the bit.
func (n *Network) Write(w io.Writer) error {
	if !n.Residual {
		return n.Model.Write(w)
	}
	if n.Model.Activation() != nnmodel.Tanh {
		return errTanhOnly
	}
	var seen []float64
	for _, s := range n.Seen {
		seen = append(seen, s.Low, s.High)
	}
	entries := []npz.Entry[float64]{npz.NewEntry(versionName, []float64{version}, 1), npz.NewEntry(seenName, seen, Inputs, 2)}
	for i, l := range n.Model.Layers() {
		number := strconv.Itoa(i + 1)
		entries = append(entries, npz.NewEntry(weightsPrefix+number, l.Weights, l.Outputs, l.Inputs), npz.NewEntry(biasesPrefix+number, l.Biases, l.Outputs))
	}
	return npz.Write(w, entries...)
}
