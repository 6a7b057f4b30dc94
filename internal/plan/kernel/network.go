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

	// words holds a tile of outputs at a time: the first word of each, then the second, and so on.
	tile, perOutput         int
	fixed                   bool    // whether its inputs are pairs of 16-bit integers
	inputScale, outputScale float64 // folded into the weights
}

// vectorLayers evaluates a network in assembly. On x86 its hidden units are 16-bit
// integers, two to a lane: one instruction then does twice the multiply-adds that it
// would in float32. The state, and so the first layer's sums, stay in float32.
type vectorLayers struct {
	tile  int  // hidden units that are worked out together
	fixed bool // if not, the functions are twins of hiddenGo and outputGo
	// first:  dst = pairs(tanh(W·src + b)), with words from packFloat
	// middle: dst = pairs(tanh(scale·(W·src) + b)), with words from packFixed
	// last:   dst = scale·(W·src) + b, likewise
	first, middle, last func(dst, src []Vector, words []uint32)
	// These are reluGo and outputGo, for an even number of inputs. ReLU has no bound, so its units stay in float32.
	relu, output func(dst, src []Vector, words []uint32)
}

// rectified returns the set for a ReLU network.
func (v *vectorLayers) rectified() *vectorLayers {
	if v == nil {
		return nil
	}
	return &vectorLayers{tile: tileNarrow, first: v.relu, middle: v.relu, last: v.output}
}

// packNetwork rounds each hidden width up to whole tiles. The units that this
// adds have no weights, and so no effect.
func packNetwork(model *nnmodel.Model, vector *vectorLayers) []layer {
	source := model.Layers()
	hidden, unitIn, unitOut := hiddenGo, tanhIn, tanhOut
	if model.Activation() == nnmodel.ReLU {
		hidden, unitIn, unitOut, vector = reluGo, 1, 1, vector.rectified()
	}
	if len(source) == 1 {
		vector = nil // there are no hidden units
	}
	fixed := vector != nil && vector.fixed
	packed := make([]layer, len(source))
	rowsIn := int(inputRows)
	for i, from := range source {
		first, last := i == 0, i == len(source)-1
		l := layer{apply: hidden, tile: tileNarrow, fixed: fixed && !first, inputScale: unitOut, outputScale: unitIn}
		if first {
			l.inputScale = 1
		}
		if last {
			l.apply, l.outputScale = outputGo, 1
		}
		unitsPerRow := 1
		if fixed && !last {
			unitsPerRow = 2
		}
		switch {
		case vector == nil:
		case first:
			l.apply, l.tile = vector.first, vector.tile
		case last:
			l.apply = vector.last
		default:
			l.apply, l.tile = vector.middle, vector.tile
		}
		outputs := (from.Outputs + l.tile - 1) / l.tile * l.tile
		l.rows, l.perOutput = outputs/unitsPerRow, rowsIn+1
		if l.fixed {
			l.perOutput++
		}
		l.words = make([]uint32, outputs*l.perOutput)
		l.pack(from)
		packed[i], rowsIn = l, l.rows
	}
	return packed
}

// pack overwrites the layer's weights with others of the same shape.
func (l *layer) pack(from nnmodel.Layer) {
	for out, bias := range from.Biases {
		words := l.words[out/l.tile*l.tile*l.perOutput+out%l.tile:]
		weights := from.Weights[out*from.Inputs : (out+1)*from.Inputs]
		if l.fixed {
			l.packFixed(words, weights, bias)
		} else {
			l.packFloat(words, weights, bias)
		}
	}
}

// packFloat gives an output its bias, and then its weights.
func (l *layer) packFloat(words []uint32, weights []float64, bias float64) {
	words[0] = floatWord(bias * l.outputScale)
	for in, w := range weights {
		words[(1+in)*l.tile] = floatWord(w * l.inputScale * l.outputScale)
	}
}

// packFixed gives an output its weights as pairs of 16-bit integers, then the
// scale that turns their sum back into a real number, then its bias.
func (l *layer) packFixed(words []uint32, weights []float64, bias float64) {
	step := weightStep(weights)
	for in, w := range weights {
		half := uint32(int32(math.Round(w/step))) & math.MaxUint16
		if word := &words[in/2*l.tile]; in%2 == 0 {
			*word = half
		} else {
			*word |= half << 16
		}
	}
	words[(l.perOutput-2)*l.tile] = floatWord(step * unitStep * l.inputScale * l.outputScale)
	words[(l.perOutput-1)*l.tile] = floatWord(bias * l.outputScale)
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

func floatWord(x float64) uint32 { return math.Float32bits(float32(x)) }
