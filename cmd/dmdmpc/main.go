// Command dmdmpc is the offline tool: it simulates, measures, replays and trains with no ROS installed.
package main

import "dmdmpc/pkg/racecar/tool"

func main() { tool.Main() }
