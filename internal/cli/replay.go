package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/replay"
)

type replayCommand struct {
	settings     *settings
	out          *output
	report       *string
	optimiserLog *string
	mcap         string
	topics       cartopics.Names
}

func init() {
	cmd := &cobra.Command{
		Use:   "replay PATH",
		Short: "Feed a bag or a flight record through the controller",
		Long: `Feed a bag or a flight record through the controller, as fast as it can.

A flight record brings its own settings, model and map, and replays exactly;
--set shows what another setting would have commanded. For any other bag, give
the car's settings, model and map as you would to the node.`,
		Args: cobra.ExactArgs(1),
	}
	c := &replayCommand{settings: addSettings(cmd), out: addOutput(cmd), report: addReport(cmd), optimiserLog: addOptimiserLog(cmd)}
	flags := cmd.Flags()
	flags.StringVar(&c.mcap, "out", "", "write the commands and plans to `FILE`.mcap")
	c.topics.AddFlags(flags)
	flags.StringVar(&c.topics.Scan, "scan-topic", "", "the LaserScan `TOPIC`, or none (default: scan, given a costmap and a physical model)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args[0]) }
	root.AddCommand(cmd)
}

func (c *replayCommand) run(ctx context.Context, path string) error {
	b, err := openBag(ctx, path, c.out)
	if err != nil {
		return err
	}
	_, notRecord := flight.Open(b.Files[0])
	c.settings.recorded = notRecord == nil
	if err := c.checkOutputs(ctx, c.settings.inputs(b.Files...)); err != nil {
		return err
	}
	const steps = 1000
	bar := c.out.progress(steps, "replaying")
	var result *replay.Result
	play := func(out io.Writer) (err error) {
		defer bar.Close()
		result, err = replay.Run(ctx, b, replay.Options{
			Settings: c.checkedSettings(ctx), Topics: c.topics, Out: out, Film: *c.report != "", OptimiserLog: *c.optimiserLog,
			Progress: func(share float64) { _ = bar.Set(int(share * steps)) },
		})
		return err
	}
	if c.mcap == "" {
		err = play(nil)
	} else {
		err = atomicfile.Write(c.mcap, play)
	}
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings[len(b.Warnings):] { // the bag's own come first, and have been shown
		c.out.warn(warning)
	}
	if *c.report != "" {
		if err := result.Report.Save(*c.report); err != nil {
			return err
		}
	}
	return c.out.print(result, func(t *table) { tabulateReplay(t, result) })
}

func (c *replayCommand) checkOutputs(ctx context.Context, keep []string) error {
	return cmp.Or(destination.CheckReplay(ctx, keep, c.mcap), destination.Check(append(keep, c.mcap), *c.report, *c.optimiserLog))
}

// checkedSettings also keeps the outputs off the model and the track, which are known once the settings are first applied.
func (c *replayCommand) checkedSettings(ctx context.Context) func(*params.Values) error {
	checked := c.mcap == "" && *c.report == "" && *c.optimiserLog == ""
	return func(v *params.Values) error {
		if err := c.settings.apply(v); err != nil || checked {
			return err
		}
		checked = true
		return c.checkOutputs(ctx, append(trackFiles(v.Costmap), v.Model))
	}
}

func tabulateReplay(t *table, r *replay.Result) {
	if r.Topics != nil {
		t.row("topics", r.Topics.String())
	}
	t.row("kernel", r.Kernel)
	t.rowf("ticks", "%d", r.Ticks)
	t.rowf("commands", "%d", r.Commands)
	if r.Comparison != nil {
		if len(r.Changed) > 0 {
			t.row("changed", strings.Join(r.Changed, ", "))
		}
		t.rowf("ticks that differ", "%d of %d", r.DifferingTicks, r.ComparedTicks)
		t.rowf("largest difference", "%.3g", r.MaxCommandDiff)
	}
	for i, lap := range r.Laps {
		t.rowf(fmt.Sprint("lap ", i+1), "%.2f s", lap)
	}
	for _, fault := range slices.Sorted(maps.Keys(r.Faults)) {
		t.rowf("fault "+fault, "%d ticks", r.Faults[fault])
	}
	for _, name := range slices.Sorted(maps.Keys(r.Found)) {
		t.row(name, r.Found[name])
	}
	for _, p := range r.Prediction {
		t.rowf(fmt.Sprintf("model's error after %g s", p.Horizon), "%.2f m (constant velocities: %.2f m)", p.Model.Position, p.Hold.Position)
	}
}
