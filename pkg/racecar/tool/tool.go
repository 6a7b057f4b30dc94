// Package tool makes a program into the offline tool dmdmpc, with extensions of its own. It needs neither cgo nor ROS.
package tool

import (
	"fmt"
	"os"

	"dmdmpc/internal/cli"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/pkg/racecar/extension"
)

// Main runs sim, sweep, replay or another command on the program's arguments, and exits.
func Main(extensions ...extension.Extension) {
	if err := extend.Install(extensions); err != nil {
		fmt.Fprintln(os.Stderr, "dmdmpc:", err)
		os.Exit(1)
	}
	cli.Main()
	os.Exit(0)
}
