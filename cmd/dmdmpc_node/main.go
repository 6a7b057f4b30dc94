// Command dmdmpc_node is the DMD-MPC controller as a ROS 2 node.
package main

import (
	"os"

	"dmdmpc/internal/ros/node"
)

func main() { os.Exit(node.Program().Main(os.Args[1:])) }
