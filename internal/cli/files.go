package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"dmdmpc/internal/world/mapserver"
)

func addReport(cmd *cobra.Command) *string {
	return cmd.Flags().String("report", "", "write a self-contained page to `FILE`.html, or only its picture of the path to FILE.svg")
}

// inputs lists the files that no output may replace: those of --config, and the others given.
func (s *settings) inputs(others ...string) []string {
	return slices.Concat(s.files, others)
}

// trackFiles lists a track's file and the image that it names, for a command that
// leaves the loading, and its errors, to another package.
func trackFiles(path string) []string {
	if mapserver.IsYAML(path) {
		if m, err := mapserver.Load(path); err == nil {
			return []string{path, m.Image}
		}
	}
	return []string{path}
}
