// Command dmdmpc_car is a simulated AutoRally car as a ROS 2 node.
package main

import (
	"os"

	"dmdmpc/internal/sim/carnode"
)

func main() { os.Exit(carnode.Program().Main(os.Args[1:])) }
