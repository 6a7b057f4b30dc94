package kernel

import "dmdmpc/pkg/nnmodel"

// layer is a layer of the network in the order that a kernel reads it.
type layer struct {
	outputs int
	weights []float32
}

// packNetwork rounds each hidden width up to whole tiles. The units that this
// adds have no weights, and so no effect.
func packNetwork(model *nnmodel.Model, hiddenTile int) []layer {
	source := model.Layers()
	packed := make([]layer, len(source))
	inputs, inputScale := int(inputRows), 1.0
	for i, from := range source {
		tile, outputScale := hiddenTile, tanhIn
		if i == len(source)-1 {
			tile, outputScale = tileNarrow, 1
		}
		packed[i] = pack(from, inputs, tile, inputScale, outputScale)
		inputs, inputScale = packed[i].outputs, tanhOut
	}
	return packed
}

// pack stores, for each tile of outputs, their biases and then their weights
// for one input after another.
func pack(from nnmodel.Layer, inputs, tile int, inputScale, outputScale float64) layer {
	outputs := (from.Outputs + tile - 1) / tile * tile
	weights := make([]float32, outputs*(1+inputs))
	for out := range from.Outputs {
		column := weights[out/tile*tile*(1+inputs)+out%tile:]
		column[0] = float32(from.Biases[out] * outputScale)
		for in := range from.Inputs {
			column[tile*(1+in)] = float32(from.Weights[out*from.Inputs+in] * (inputScale * outputScale))
		}
	}
	return layer{outputs, weights}
}
