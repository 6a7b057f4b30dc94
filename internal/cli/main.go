// Package cli is the offline tool: it simulates, measures, replays and trains
// with no ROS installed. Each subcommand has a file, and registers itself.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/version"
)

var root = &cobra.Command{
	Use:           "dmdmpc",
	Short:         "Simulate, measure, replay and train the DMD-MPC controller",
	Version:       version.String(),
	SilenceUsage:  true,
	SilenceErrors: true,
}

func init() {
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
	})
}

// Main runs the command that os.Args names. It exits the process if that fails.
func Main() {
	const exitInterrupted = 130

	// This waits for Main, since a program may have declared parameters of its own by then.
	root.AddCommand(&cobra.Command{
		Use:   "parameters",
		Short: "The parameters that --set and --config take",
		Long:  params.Help(),
	})

	// The first Ctrl-C lets the command finish cleanly; a second one ends it.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)

	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
	switch err := root.ExecuteContext(ctx); {
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "dmdmpc: interrupted")
		os.Exit(exitInterrupted)
	case err != nil:
		fmt.Fprintln(os.Stderr, "dmdmpc:", printable(err.Error(), '\n'))
		os.Exit(1)
	}
}
