// Command beta is the offline tool with a Beta distribution, whose samples never leave the limits.
//
//	go run ./examples/beta sim --config config/paper_sim.yaml --set samples=256
package main

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/racecar/extension"
	"dmdmpc/pkg/racecar/tool"
)

const concentration = 10 // α + β

// beta has one parameter for each control: its mean.
type beta struct{ controller.Limits }

func (b beta) Sample(means []float64, controls [][]float32, random *rand.Rand) {
	for dim, mean := range means {
		span := b.Max[dim] - b.Min[dim]
		share := min(max((mean-b.Min[dim])/span, 0.02), 0.98)
		d := distuv.Beta{Alpha: concentration * share, Beta: concentration * (1 - share), Src: random}
		for i := range controls[dim] {
			controls[dim][i] = float32(b.Min[dim] + span*d.Rand())
		}
	}
}

// Update moves each mean toward that of the weighted samples.
func (beta) Update(means []float64, controls [][]float32, weights []float32, stepSize float64) {
	for dim, mean := range means {
		for i, w := range weights {
			means[dim] += stepSize * float64(w) * (float64(controls[dim][i]) - mean)
		}
	}
}

func (beta) Control(means, control []float64) { copy(control, means) }

func main() {
	tool.Main(extension.Extension{Name: "beta", New: func(extension.Parameters) extension.Hooks {
		return extension.Hooks{Optimiser: func(c *controller.Config) {
			c.Distribution = controller.Custom{Dims: 2, Default: []float64{0, 0}, Density: beta{c.Limits}}
		}}
	}})
}
