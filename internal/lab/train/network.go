package train

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/pkg/nnmodel"
)

// The network's inputs, in order. Its outputs are the rates of the first four.
const (
	roll = iota
	vx
	vy
	yawRate
	steering
	throttle

	inputs = throttle + 1
	states = yawRate + 1
)

func features(s *drivelog.Sample) [inputs]float64 {
	return [inputs]float64{s.Roll, s.VX, s.VY, s.YawRate, s.Steering, s.Throttle}
}

// scaling maps physical units to the network's, in which all is of order one.
type scaling struct {
	mean, deviation [inputs]float64
	rate            [states]float64 // per second, for an output of 1
	// first is the first state that the network sees and predicts: vx, if roll is left out.
	first int
}

// leastDeviation keeps a quantity that hardly varied in a log from getting
// huge weights, which would make the model wild once it does vary.
var leastDeviation = [inputs]float64{0.05, 1, 0.5, 0.5, 0.2, 0.1}

// changeTime is roughly how many seconds a car takes to change each state by its deviation.
var changeTime = [states]float64{0.3, 0.5, 0.3, 0.2}

func newScaling(stretches []drivelog.Stretch, withRoll bool) scaling {
	var sc scaling
	if !withRoll {
		sc.first = vx
	}
	var column []float64
	for i := sc.first; i < inputs; i++ {
		column = column[:0]
		for _, stretch := range stretches {
			for j := range stretch {
				column = append(column, features(&stretch[j])[i])
			}
		}
		mean, deviation := stat.MeanStdDev(column, nil)
		sc.mean[i], sc.deviation[i] = mean, max(deviation, leastDeviation[i])
		if i < states {
			sc.rate[i] = sc.deviation[i] / changeTime[i]
		}
	}
	return sc
}

// network is a model in scaled units, whose layers are views of one vector.
type network struct {
	scaling
	activation nnmodel.Activation
	parameters []float64
	layers     []nnmodel.Layer
}

// newNetwork returns a network of zeros with the given widths, from input to output.
func newNetwork(widths []int, sc scaling) *network {
	size := 0
	for i, outputs := range widths[1:] {
		size += (widths[i] + 1) * outputs
	}
	n := &network{scaling: sc, parameters: make([]float64, size)}
	rest := n.parameters
	for i, outputs := range widths[1:] {
		weights := widths[i] * outputs
		n.layers = append(n.layers, nnmodel.Layer{
			Inputs: widths[i], Outputs: outputs, Weights: rest[:weights], Biases: rest[weights : weights+outputs],
		})
		rest = rest[weights+outputs:]
	}
	return n
}

func widthsOf(layers []nnmodel.Layer) []int {
	widths := []int{inputs}
	for _, l := range layers {
		widths = append(widths, l.Outputs)
	}
	return widths
}

// randomNetwork has hidden layers of those widths. Its last layer is 0, so it starts by holding the state.
func randomNetwork(sc scaling, hidden []int, random *rand.Rand) *network {
	n := newNetwork(slices.Concat([]int{inputs}, hidden, []int{states}), sc)
	for _, l := range n.layers[:len(n.layers)-1] {
		for i := range l.Weights {
			l.Weights[i] = random.NormFloat64() / math.Sqrt(float64(l.Inputs))
		}
		for i := range l.Biases {
			l.Biases[i] = 0.3 * random.NormFloat64()
		}
	}
	return n
}

func copyLayers(layers []nnmodel.Layer, sc scaling) *network {
	n := newNetwork(widthsOf(layers), sc)
	for i, l := range layers {
		copy(n.layers[i].Weights, l.Weights)
		copy(n.layers[i].Biases, l.Biases)
	}
	return n
}

// networkOf returns the network that computes what model does, at zero roll if sc leaves roll out.
func networkOf(model *nnmodel.Model, sc scaling) *network {
	n := copyLayers(model.Layers(), sc)
	n.activation = model.Activation()
	first := n.layers[0]
	for at, weight := range first.Weights {
		first.Biases[at/inputs] += weight * sc.mean[at%inputs]
		first.Weights[at] *= sc.deviation[at%inputs]
	}
	n.scaleOutputs(inverse)
	return n
}

// model folds the scaling into the weights. If roll is left out, every weight
// from it and to it becomes exactly 0, so a pose's roll cannot reach the result.
func (n *network) model() (*nnmodel.Model, error) {
	folded := copyLayers(n.layers, n.scaling)
	first := folded.layers[0]
	for at := range first.Weights {
		first.Weights[at] *= inverse(n.deviation[at%inputs])
		first.Biases[at/inputs] -= first.Weights[at] * n.mean[at%inputs]
	}
	folded.scaleOutputs(func(rate float64) float64 { return rate })
	m, err := nnmodel.New(folded.layers)
	if err != nil {
		return nil, err
	}
	return m.WithActivation(n.activation), nil
}

func (n *network) scaleOutputs(factor func(rate float64) float64) {
	last := n.layers[len(n.layers)-1]
	for at := range last.Weights {
		last.Weights[at] *= factor(n.rate[at/last.Inputs])
	}
	for i := range last.Biases {
		last.Biases[i] *= factor(n.rate[i])
	}
}

// inverse is 1/x, and 0 for the zero scale of a state that is left out.
func inverse(x float64) float64 {
	if x == 0 {
		return 0
	}
	return 1 / x
}
