// Command dmdmpc is the offline tool: it simulates, measures, replays and trains with no ROS installed.
package main

import "dmdmpc/internal/cli"

func main() { cli.Main() }
