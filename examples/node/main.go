// Command node is a whole ROS 2 node with an added cost on sliding. It takes dmdmpc_node's arguments.
package main

import (
	"dmdmpc/pkg/racecar/extension"
	"dmdmpc/pkg/racecar/node"
)

func main() {
	node.Main(extension.Extension{Name: "no_sliding", New: func(extension.Parameters) extension.Hooks {
		return extension.Hooks{Cost: func(b *extension.Block, cost []float32) {
			for i, vy := range b.VY {
				cost[i] += vy * vy
			}
		}}
	}})
}
