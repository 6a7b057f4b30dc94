// Command cost is the offline tool with an added cost: a soft speed limit.
//
//	go run ./examples/cost sim --config config/roboracer_race.yaml --set costmap=builtin:indoor --set slow.limit=2.5
package main

import (
	"dmdmpc/pkg/racecar/extension"
	"dmdmpc/pkg/racecar/tool"
)

func main() {
	tool.Main(extension.Extension{
		Name:       "slow",
		Parameters: []extension.Parameter{{Name: "limit", Default: 3, Max: 50, Unit: "m/s", Help: "Speed above this is charged for."}},
		New: func(p extension.Parameters) extension.Hooks {
			setting := p["limit"]
			return extension.Hooks{Cost: func(b *extension.Block, cost []float32) {
				limit := float32(*setting)
				for i, vx := range b.VX {
					if vx > limit {
						cost[i] += 50 * (vx - limit)
					}
				}
			}}
		},
	})
}
