package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/interrupt"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/lab/train"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/pkg/nnmodel"
)

type trainCommand struct {
	settings   *settings
	out        *output
	path, from string
	tests      []string
	reading    drivelog.Options
	fit        train.Settings
	hybrid     bool
}

type trainResult struct {
	Out               string             `json:"out"`
	TrainingSeconds   float64            `json:"training_s"`
	ValidationSeconds float64            `json:"validation_s"`
	Roll              bool               `json:"roll"`
	Interrupted       bool               `json:"interrupted"`
	Errors            []train.Comparison `json:"errors"`
	Warnings          []string           `json:"warnings"`
}

func init() {
	cmd := &cobra.Command{
		Use:   "train LOG... --out FILE.npz",
		Short: "Fit the dynamics network to bags and CSV logs",
		Long: `Fit the dynamics network to bags and CSV logs.

A bag needs the pose (Odometry) and what the chassis applied (ChassisState). A CSV
file needs the columns t, vx, vy, yaw_rate, steering and throttle, in SI units and
the body frame, and may have roll, yaw and front_brake. Of the parameters, seed and
twist_frame apply. Ctrl-C stops early and keeps the best model so far.

With --hybrid the physical car is fitted, and written to the parameter memory or
beside --out. The network then holds only what physics misses, for dynamics: hybrid.
With chassis: ackermann, as in config/roboracer.yaml, that is done from a bag of
poses and AckermannDriveStamped, or from a CSV file with t, x, y, yaw, steering (rad,
positive to the left) and speed (as commanded).`,
		Args: cobra.MinimumNArgs(1),
	}
	c := &trainCommand{settings: addSettings(cmd), out: addOutput(cmd)}
	flags := cmd.Flags()
	flags.StringVar(&c.path, "out", "", "write the network to `FILE` (.npz)")
	flags.StringVar(&c.from, "from", "", "fine-tune the network in `FILE`, or builtin (default: start from random weights)")
	flags.StringArrayVar(&c.tests, "test", nil, "also report the error on this `LOG`, which training never sees (repeatable)")
	flags.StringArrayVar(&c.reading.Columns, "column", nil, "say which CSV column holds a quantity, as `QUANTITY=HEADER` or QUANTITY=NUMBER (repeatable)")
	flags.StringArrayVar(&c.reading.Scales, "scale", nil, "multiply a quantity as it is read, as `QUANTITY=FACTOR` (repeatable)")
	c.reading.Topics.AddFlags(flags)
	flags.Float64Var(&c.fit.Validation, "validation", 0.15, "hold out this `SHARE` of each log, at its end, to choose the best model")
	flags.Float64Var(&c.fit.Effort, "effort", 1, "multiply the number of training steps by `FACTOR`")
	flags.IntSliceVar(&c.fit.Shape.Hidden, "layers", nil, "the `WIDTHS` of a new network's hidden layers (default 32,32, or 16,16 with --hybrid)")
	flags.Func("activation", "a new network's `ACTIVATION`: tanh (the default) or relu", func(name string) (err error) {
		c.fit.Shape.Activation, err = nnmodel.ParseActivation(name)
		return err
	})
	flags.BoolVar(&c.fit.Mirror, "mirror", true, "also learn from the logs with left and right swapped; =false for a lopsided car")
	flags.BoolVar(&c.hybrid, "hybrid", false, "fit the physical car, as a memory, and a small network for what it misses; chassis: ackermann implies it")
	cmd.RunE = c.run
	root.AddCommand(cmd)
}

func (c *trainCommand) run(cmd *cobra.Command, paths []string) error {
	ctx := cmd.Context()
	v, err := c.settings.values()
	if err != nil {
		return err
	}
	c.hybrid = c.hybrid || v.Ackermann()
	if err := c.fit.Shape.Check(c.from != "", c.hybrid); err != nil {
		return err
	}
	if c.hybrid {
		return (&hybridTraining{trainCommand: c, values: v}).run(ctx, paths)
	}
	if err := c.prepare(v, slices.Concat(paths, c.tests)); err != nil {
		return err
	}
	result := trainResult{Out: c.path, Warnings: []string{}}
	warn := func(warnings ...string) {
		for _, warning := range warnings {
			c.out.warn(warning)
		}
		result.Warnings = append(result.Warnings, warnings...)
	}
	var logs []*drivelog.Log
	for _, path := range slices.Concat(paths, c.tests) {
		log, err := drivelog.Read(ctx, path, c.reading)
		if err != nil {
			return err
		}
		warn(log.Warnings...)
		logs = append(logs, log)
	}
	job, warnings, err := train.JobFor(logs[:len(paths)], c.fit)
	if err != nil {
		return err
	}
	warn(warnings...)

	best, err := c.fitAndSave(ctx, job)
	if err != nil {
		return err
	}
	if !best.Improved {
		warn("training never predicted better than " + c.from + ", so its weights are kept")
	}
	result.TrainingSeconds, result.ValidationSeconds = drivelog.MovingSeconds(job.Training), drivelog.MovingSeconds(job.Validation)
	result.Roll, result.Interrupted = job.WithRoll, best.Interrupted
	result.Errors = compareWhileAwaited(ctx, job, best, logs[len(paths):])
	return errors.Join(c.out.print(result, result.table), ctx.Err())
}

// compareWhileAwaited leaves out what an interrupted user would have to wait for.
func compareWhileAwaited(ctx context.Context, job train.Job, best train.Result, tests []*drivelog.Log) []train.Comparison {
	ctx, release := interrupt.Grace(ctx, 600*time.Millisecond)
	defer release()
	rows := []train.Comparison{}
	for _, log := range append([]*drivelog.Log{{Path: "validation", Stretches: job.Validation}}, tests...) {
		more, _ := interrupt.Await(ctx, func() ([]train.Comparison, error) {
			return train.Compare(log.Path, log.Stretches, best.Model, job.From), nil
		})
		rows = append(rows, more...)
	}
	return rows
}

// prepare refuses a bad setting before any long work.
func (c *trainCommand) prepare(v params.Values, logs []string) (err error) {
	c.fit.Seed, c.reading.BodyTwist = uint64(v.Seed), v.TwistFrame == "body"
	if c.path == "" {
		return errors.New("say where to write the network, with --out FILE.npz")
	}
	if c.from != "" {
		if c.fit.From, err = builtin.Open(c.from); err != nil {
			return fmt.Errorf("--from: %w", err)
		}
	}
	// The parameter model is not read here, and may name the very network that is being trained afresh.
	return destination.Check(append(c.settings.inputs(c.from, v.Costmap), logs...), c.path)
}

func (c *trainCommand) fitWithProgress(ctx context.Context, job train.Job) (train.Result, error) {
	const steps = 1000
	bar := c.out.progress(steps, "training")
	var shown drivelog.Error
	job.Progress = func(done float64, best drivelog.Error) {
		if best != shown {
			shown = best
			bar.Describe(fmt.Sprintf("best 1 s error %.2f m/s, %.2f m/s, %.2f rad/s", best.VX, best.VY, best.YawRate))
		}
		_ = bar.Set(int(steps * done))
	}
	defer bar.Close()
	return train.Fit(ctx, job)
}

func (c *trainCommand) fitAndSave(ctx context.Context, job train.Job) (train.Result, error) {
	best, err := c.fitWithProgress(ctx, job)
	switch {
	case err != nil:
		return best, err
	case !best.Improved && best.Interrupted:
		return best, ctx.Err()
	case !best.Improved && job.From == nil:
		return best, errors.New("no model predicted better than holding the state, so none is written; check the logs' columns, signs and units")
	}
	return best, atomicfile.Write(c.path, best.Model.Write)
}

func (r trainResult) table(t *table) {
	t.row("wrote", r.Out)
	if r.Interrupted {
		t.row("interrupted", "this is the best model so far")
	}
	t.rowf("driving", "%.0f s to train on, %.0f s to validate", r.TrainingSeconds, r.ValidationSeconds)
	if !r.Roll {
		t.row("roll", "not in the logs, so the model ignores it")
	}
	if len(r.Errors) == 0 {
		return
	}
	t.row()
	t.row("RMS error on", "after", "model", "vx m/s", "vy m/s", "yaw rate rad/s")
	for _, c := range r.Errors {
		row := func(data, after, model string, e drivelog.Error) {
			t.row(data, after, model, fmt.Sprintf("%.3f", e.VX), fmt.Sprintf("%.3f", e.VY), fmt.Sprintf("%.3f", e.YawRate))
		}
		row(c.Data, fmt.Sprintf("%g s", c.Seconds), "trained", c.Trained)
		if c.Starting != nil {
			row("", "", "starting", *c.Starting)
		}
		row("", "", "holding the state", c.Holding)
	}
}
