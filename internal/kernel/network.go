package kernel

import (
	"math"

	"dmdmpc/pkg/nnmodel"
)

// layer is a layer of the network in the form that its function reads.
type layer struct {
	rows  int // vectors that it writes
	words []uint32
	apply func(dst, src []Vector, words []uint32)
}

// fixedLayers evaluates a network whose hidden units are 16-bit integers, two
// to a lane: one instruction then does twice the multiply-adds that it would in
// float32. The state, and so the first layer's sums, stay in float32.
type fixedLayers struct {
	tile int // hidden units that are worked out together
	// first:  dst = pairs(tanh(W·src + b)), with words from packFloat
	// middle: dst = pairs(tanh(scale·(W·src) + b)), with words from packFixed
	// last:   dst = scale·(W·src) + b, likewise
	first, middle, last func(dst, src []Vector, words []uint32)
}

// packNetwork rounds each hidden width up to whole tiles. The units that this
// adds have no weights, and so no effect.
func packNetwork(model *nnmodel.Model, fixed *fixedLayers) []layer {
	source := model.Layers()
	packed := make([]layer, len(source))
	inputs := int(inputRows)
	for i, from := range source {
		first, last := i == 0, i == len(source)-1
		inputScale, outputScale := tanhOut, tanhIn
		if first {
			inputScale = 1
		}
		if last {
			outputScale = 1
		}
		plain, tile := fixed == nil || first && last, tileNarrow
		if !plain && !last {
			tile = fixed.tile
		}
		l := scaled(from, inputs, (from.Outputs+tile-1)/tile*tile, inputScale, outputScale)
		switch {
		case plain && last:
			packed[i] = layer{l.Outputs, packFloat(l, tile), outputGo}
		case plain:
			packed[i] = layer{l.Outputs, packFloat(l, tile), hiddenGo}
		case first:
			packed[i] = layer{l.Outputs / 2, packFloat(l, tile), fixed.first}
		case last:
			packed[i] = layer{l.Outputs, packFixed(l, tile), fixed.last}
		default:
			packed[i] = layer{l.Outputs / 2, packFixed(l, tile), fixed.middle}
		}
		inputs = l.Outputs
	}
	return packed
}

// scaled returns the layer padded with zeros, and with the factors on either side folded in.
func scaled(from nnmodel.Layer, inputs, outputs int, inputScale, outputScale float64) nnmodel.Layer {
	l := nnmodel.Layer{Inputs: inputs, Outputs: outputs, Weights: make([]float64, inputs*outputs), Biases: make([]float64, outputs)}
	for out, bias := range from.Biases {
		l.Biases[out] = bias * outputScale
		for in := range from.Inputs {
			l.Weights[out*inputs+in] = from.Weights[out*from.Inputs+in] * (inputScale * outputScale)
		}
	}
	return l
}

// packFloat gives each output its bias, and then its weights.
func packFloat(l nnmodel.Layer, tile int) []uint32 {
	return interleave(l, tile, func(bias float64, weights []float64) []uint32 {
		words := []uint32{floatWord(bias)}
		for _, w := range weights {
			words = append(words, floatWord(w))
		}
		return words
	})
}

// packFixed gives each output its weights as pairs of 16-bit integers, then the
// scale that turns their sum back into a real number, then its bias.
func packFixed(l nnmodel.Layer, tile int) []uint32 {
	return interleave(l, tile, func(bias float64, weights []float64) []uint32 {
		step := weightStep(weights)
		half := func(w float64) uint32 { return uint32(int32(math.Round(w/step))) & math.MaxUint16 }
		var words []uint32
		for in := 0; in < len(weights); in += 2 {
			words = append(words, half(weights[in])|half(weights[in+1])<<16)
		}
		return append(words, floatWord(step*unitStep), floatWord(bias))
	})
}

// weightStep returns the finest step at which each weight fits in 16 bits, and
// their sum in 32 whatever the units are.
func weightStep(weights []float64) float64 {
	const largestUnit = 1.001 / tanhOut / unitStep
	total, largest := 0.0, math.SmallestNonzeroFloat32
	for _, w := range weights {
		total, largest = total+math.Abs(w), max(largest, math.Abs(w))
	}
	rounding := float64(len(weights)) / 2
	return max(largest/math.MaxInt16, total/(math.MaxInt32/largestUnit-rounding))
}

// interleave stores a tile of outputs at a time: the first word of each, then the second, and so on.
func interleave(l nnmodel.Layer, tile int, wordsOf func(bias float64, weights []float64) []uint32) []uint32 {
	var all []uint32
	for out, bias := range l.Biases {
		words := wordsOf(bias, l.Weights[out*l.Inputs:(out+1)*l.Inputs])
		if all == nil {
			all = make([]uint32, l.Outputs*len(words))
		}
		for i, word := range words {
			all[out/tile*tile*len(words)+i*tile+out%tile] = word
		}
	}
	return all
}

func floatWord(x float64) uint32 { return math.Float32bits(float32(x)) }
