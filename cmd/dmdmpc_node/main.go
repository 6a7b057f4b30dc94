// Command dmdmpc_node is the DMD-MPC controller as a ROS 2 node.
package main

import "dmdmpc/pkg/racecar/node"

func main() { node.Main() }
