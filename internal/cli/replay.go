package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/learned"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/world/track"
)

type replayCommand struct {
	settings     *settings
	out          *output
	report       *string
	optimiserLog *string
	mcap, trace  string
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
	flags.StringVar(&c.trace, "trace", "", "write the estimate and the command of each tick to `FILE`.csv")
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
		o := replay.Options{
			Settings: c.checkedSettings(ctx), Topics: c.topics, Out: out, Film: *c.report != "", OptimiserLog: *c.optimiserLog,
			Progress: func(share float64) { _ = bar.Set(int(share * steps)) },
		}
		result, err = c.runTraced(ctx, b, o)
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

// runTraced writes the trace, if one is asked for. The file is begun only once the settings have been checked.
func (c *replayCommand) runTraced(ctx context.Context, b *bag.Bag, o replay.Options) (*replay.Result, error) {
	var trace *sim.Trace
	if c.trace != "" {
		o.Watch = func(size params.Vehicle, t *track.Track) (func(time.Duration, *pilot.Snapshot), error) {
			var err error
			if trace, err = sim.CreateTrace(c.trace); err != nil {
				return nil, fmt.Errorf("--trace: %w", err)
			}
			return trace.WithoutTruth(size, t), nil
		}
	}
	result, err := replay.Run(ctx, b, o)
	if trace != nil {
		err = errors.Join(err, trace.Close())
	}
	return result, err
}

func (c *replayCommand) checkOutputs(ctx context.Context, keep []string) error {
	return cmp.Or(destination.CheckReplay(ctx, keep, c.mcap), destination.Check(append(keep, c.mcap), *c.report, c.trace, *c.optimiserLog))
}

// checkedSettings also keeps the outputs off the model and the track, which are known once the settings are first applied.
func (c *replayCommand) checkedSettings(ctx context.Context) func(*params.Values) error {
	checked := c.mcap == "" && c.trace == "" && *c.report == "" && *c.optimiserLog == ""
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
	tabulateFindings(t, r)
}

func tabulateFindings(t *table, r *replay.Result) {
	const most = 20 // rows of a kind; --json and --report have all
	for _, s := range r.Stops[:min(len(r.Stops), most)] {
		t.rowf(fmt.Sprintf("stop at %.2f s", s.Time), "%s, at (%.1f, %.1f)", s.Cause, s.X, s.Y)
	}
	if len(r.Stops) > most {
		t.rowf("further stops", "%d", len(r.Stops)-most)
	}
	for i, v := range r.Learned {
		if i < learned.Headlines || v.Name == "steering_offset" || v.Name == "steering_curve" || v.Name == "delay" {
			t.row(v.Name, v.String())
		}
	}
	for _, c := range r.MapChanges[:min(len(r.MapChanges), most)] {
		t.rowf(fmt.Sprintf("map out of date at (%.1f, %.1f)", c.X, c.Y), "%s, over %.1f m", c.Kind.Meaning(), c.Size)
	}
	for _, p := range r.Prediction {
		t.rowf(fmt.Sprintf("model's error after %g s", p.Horizon), "%.2f m (fitted bicycle: %.2f m; constant velocities: %.2f m)",
			p.Model.Position, p.Bicycle.Position, p.Hold.Position)
	}
}
