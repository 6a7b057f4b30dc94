package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"dmdmpc/internal/base/interrupt"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/sources"
	"dmdmpc/internal/lab/sweep"
	"dmdmpc/internal/logs/destination"
)

type sweepCommand struct {
	settings    *settings
	out         *output
	dir         *string
	axes        []sweep.Axis
	seeds, jobs int
	shard       sweep.Shard
	car         sweep.Car
	start       *string
	cartpole    bool
	discrete    *bool
}

func init() {
	cmd := &cobra.Command{
		Use:   "sweep --out DIR --vary NAME=A,B,C ...",
		Short: "Run the car or the cartpole over a grid of parameters and seeds",
		Long: "Run the car or the cartpole over a grid of parameters and seeds, and write index.html, CSV tables and plots.\n" +
			"The same command resumes an interrupted sweep.",
		Example: "  dmdmpc sweep --out out/step --vary step_size=0.5,0.75,1 --vary samples=64,256 --seeds 3",
		Args:    cobra.NoArgs,
	}
	c := &sweepCommand{
		settings: addSettings(cmd), out: addOutput(cmd), dir: addSweepDir(cmd), start: addStart(cmd), discrete: addDiscrete(cmd),
		shard: sweep.Shard{Index: 1, Count: 1},
	}
	flags := cmd.Flags()
	flags.Func("vary", "try each value of a parameter, or with config each profile, as `NAME=A,B,C` (repeatable: plotted across, as lines, then as panels)", func(text string) error {
		axis, err := sweep.ParseAxis(text)
		c.axes = append(c.axes, axis)
		return err
	})
	flags.Func("shard", "do only part `I/N` of the runs, with I from 1 to N", func(text string) (err error) {
		c.shard, err = sweep.ParseShard(text)
		return err
	})
	flags.IntVar(&c.seeds, "seeds", 1, "run each combination with `N` seeds, counted up from the parameter seed")
	flags.IntVar(&c.jobs, "jobs", runtime.GOMAXPROCS(0), "use `N` cores")
	flags.BoolVar(&c.cartpole, "cartpole", false, "run the cartpole, one episode a run, instead of the car")
	flags.StringVar(&c.car.Plant, "plant", "physics", "what plays the car: physics or model, as for sim")
	flags.IntVar(&c.car.Laps, "laps", 3, "drive `N` timed laps in each run")
	flags.DurationVar(&c.car.LapLimit, "lap-limit", 0, "count a run as stuck once a lap takes this much simulated `TIME`, such as 60s")
	cmd.RunE = c.run
	cmd.AddCommand(mergeCommand())
	root.AddCommand(cmd)
}

func addSweepDir(cmd *cobra.Command) *string {
	dir := cmd.Flags().String("out", "", "keep the results in `DIR`")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if *dir == "" {
			return errors.New("give --out DIR, the directory for the results")
		}
		return nil
	}
	return dir
}

func mergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge --out DIR [SHARD_DIR...]",
		Short: "Gather the shards of a sweep, and write its tables and plots afresh",
	}
	out, dir := addOutput(cmd), addSweepDir(cmd)
	cmd.RunE = func(_ *cobra.Command, shards []string) error {
		store, err := sweep.Merge(*dir, shards)
		if err != nil {
			return err
		}
		return summarize(store, *dir, nil, out)
	}
	return cmd
}

func (c *sweepCommand) run(cmd *cobra.Command, _ []string) error {
	const maxJobs = 1024
	if c.jobs < 1 || c.jobs > maxJobs {
		return fmt.Errorf("--jobs=%d: want 1 to %d", c.jobs, maxJobs)
	}
	c.settings.holdNoEffect = true
	subject, err := c.subject(cmd)
	if err != nil {
		return err
	}
	base, err := c.loadProfiles()
	if err != nil {
		return err
	}
	if !c.cartpole {
		for _, warning := range noEffectOnAnyAxis(c.settings.noEffect, base, c.axes) {
			c.out.warn(warning)
		}
	}
	plan, err := interrupt.Await(cmd.Context(), func() (*sweep.Sweep, error) { return sweep.New(subject, base, c.axes, c.seeds) })
	if err != nil {
		return err
	}
	store, err := plan.Open(*c.dir)
	if err != nil {
		return err
	}
	keep := c.inputs(base)
	if err := destination.Check(keep, store.Outputs()...); err != nil {
		return err
	}
	var bar *progressbar.ProgressBar
	err = plan.Run(cmd.Context(), store, c.shard, c.jobs, func(total int) func() {
		bar = c.out.progress(int64(max(total, 1)), "runs")
		_ = bar.RenderBlank()
		return func() { _ = bar.Add(1) }
	})
	_ = bar.Close()
	return errors.Join(err, summarize(store, *c.dir, keep, c.out))
}

// loadProfiles reads those that are varied, and returns the parameters that the other axes start from.
func (c *sweepCommand) loadProfiles() (params.Values, error) {
	at := slices.IndexFunc(c.axes, func(a sweep.Axis) bool { return a.Name == sweep.ProfileAxis })
	if at < 0 {
		return c.values(c.settings)
	}
	// A profile goes in after the last --config, so that a --set after that beats it.
	axis, s, after := &c.axes[at], c.settings, 0
	for i, setting := range s.line {
		if setting.File != "" {
			after = i + 1
		}
	}
	for _, file := range axis.Values {
		v, err := c.values(&settings{cmd: s.cmd, node: s.node, line: slices.Insert(slices.Clone(s.line), after, sources.Setting{File: file})})
		if err != nil {
			return v, fmt.Errorf("with config=%s: %w", file, err)
		}
		axis.Profiles = append(axis.Profiles, v)
	}
	return axis.Profiles[0], nil
}

func (c *sweepCommand) values(s *settings) (params.Values, error) {
	if c.cartpole {
		return cartpoleValues(s, *c.discrete)
	}
	return s.values()
}

// inputs lists the files that no output may replace.
func (c *sweepCommand) inputs(base params.Values) []string {
	named := func(v params.Values) []string { return append(trackFiles(v.Costmap), v.Model, v.Zones, v.Line) }
	files := c.settings.inputs(named(base)...)
	for _, axis := range c.axes {
		for _, v := range axis.Profiles {
			files = append(files, named(v)...)
		}
		if p, err := params.Lookup(axis.Name); err != nil || p.Path {
			for _, path := range axis.Values {
				files = append(files, trackFiles(path)...)
			}
		}
	}
	return files
}

func (c *sweepCommand) subject(cmd *cobra.Command) (sweep.Subject, error) {
	switch {
	case c.cartpole && slices.ContainsFunc([]string{"plant", "laps", "lap-limit", "start"}, cmd.Flags().Changed):
		return nil, errors.New("--plant, --laps, --lap-limit and --start are for the car, not for --cartpole")
	case c.cartpole:
		return sweep.Cartpole{Discrete: *c.discrete}, nil
	case *c.discrete:
		return nil, errors.New("--discrete needs --cartpole")
	case c.car.Laps < 1 || c.car.Laps > maxLaps:
		return nil, fmt.Errorf("--laps=%d: want 1 to %d", c.car.Laps, maxLaps)
	case c.car.LapLimit < 0 || c.car.LapLimit.Hours() > 24:
		return nil, fmt.Errorf("--lap-limit=%s: want 0 to 24h", c.car.LapLimit)
	}
	c.car.Start, c.car.Warn = *c.start, c.out.warn
	return &c.car, nil
}

func summarize(store *sweep.Store, dir string, keep []string, out *output) error {
	if err := destination.Check(keep, store.Outputs()...); err != nil {
		return err
	}
	s, err := store.Summarize()
	if err != nil {
		return err
	}
	for _, warning := range s.Warnings {
		out.warn(warning)
	}
	if s.Done < s.Runs {
		out.warn(fmt.Sprintf("%d of the %d runs are not in %s yet", s.Runs-s.Done, s.Runs, dir))
	}
	return out.print(s, func(t *table) {
		t.row(slices.Concat(s.Axes, []string{"runs"}, s.Metrics)...)
		for _, p := range s.Points {
			if p.Done > 0 {
				t.row(pointCells(s, p)...)
			}
		}
		t.row()
		if s.Best == nil {
			t.row("best", "none: no setting has finished all its runs")
		} else if len(s.Axes) > 0 {
			t.row("best", s.Best.Label)
		}
		t.rowf("done", "%d of %d runs; see %s. Brackets hold 95%% confidence intervals across seeds", s.Done, s.Runs, filepath.Join(dir, "index.html"))
	})
}

func pointCells(s sweep.Summary, p sweep.Point) (cells []string) {
	for _, name := range s.Axes {
		cells = append(cells, p.Values[name])
	}
	cells = append(cells, fmt.Sprint(p.Done))
	for _, name := range s.Metrics {
		cells = append(cells, p.Metrics[name].String())
	}
	return cells
}
