// Package node makes a program into dmdmpc_node, with extensions of its own. It needs cgo and Cyclone DDS's headers.
package node

import (
	"fmt"
	"os"

	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/ros/node"
	"dmdmpc/pkg/racecar/extension"
)

// Main runs the ROS 2 node on the program's arguments, and exits.
func Main(extensions ...extension.Extension) {
	if err := extend.Install(extensions); err != nil {
		fmt.Fprintln(os.Stderr, "dmdmpc_node:", err)
		os.Exit(1)
	}
	os.Exit(node.Program().Main(os.Args[1:]))
}
