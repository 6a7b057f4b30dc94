// Command momentum is the offline tool with Polyak's momentum in the update of the plan.
//
//	go run ./examples/momentum sweep --out out/momentum --config config/paper_sim.yaml --vary momentum.beta=0,0.3,0.6 --seeds 3
package main

import (
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/racecar/extension"
	"dmdmpc/pkg/racecar/tool"
)

func main() {
	tool.Main(extension.Extension{
		Name:       "momentum",
		Parameters: []extension.Parameter{{Name: "beta", Default: 0.3, Max: 0.99, Help: "The share of the last step that is taken again."}},
		New: func(p extension.Parameters) extension.Hooks {
			beta := p["beta"]
			rule := func(s *controller.Step) {
				velocity := s.Memory[0]
				for i, before := range s.Before {
					velocity[i] = *beta*velocity[i] + s.After[i] - before
					s.After[i] = before + velocity[i]
				}
			}
			return extension.Hooks{Optimiser: func(c *controller.Config) { c.Rule = rule }}
		},
	})
}
