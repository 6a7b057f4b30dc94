package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"dmdmpc/internal/atomicfile"
)

func addReport(cmd *cobra.Command) *string {
	return cmd.Flags().String("report", "", "write a self-contained page to `FILE`.html, or only its picture of the path to FILE.svg")
}

// checkOutputs refuses, before any work is done, an output that cannot be
// written or that is one of the files to keep. An empty path is no output.
func checkOutputs(keep []string, outputs ...string) error {
	for _, output := range outputs {
		if output == "" {
			continue
		}
		if err := atomicfile.Check(output); err != nil {
			return err
		}
		for _, other := range keep {
			if sameFile(output, other) {
				return fmt.Errorf("cannot write %s: this command also uses that file for something else", output)
			}
		}
		keep = append(slices.Clip(keep), output)
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
