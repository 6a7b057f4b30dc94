package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/interrupt"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/lab/stress"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/keeper"
	"dmdmpc/internal/logs/optimiserlog"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/view/report"
)

const maxLaps = 10_000

var errOutput = errors.New("the drive was ended early, since an output cannot be written")

type simCommand struct {
	settings     *settings
	out          *output
	start        *string
	plant        string
	laps         int
	report       *string
	record       string
	trace        string
	optimiserLog *string
	car          int
	view         bool
	observe      func(*sim.Tick)  // set by watch
	recorder     *flight.Recorder // nil if none
}

type simResult struct {
	sim.Result
	*sim.Pace        // nil when the network plays the car
	Plant     string `json:"plant"`
	Kernel    string `json:"kernel"`
	Stops     int    `json:"stops"`   // times that a fault made the pilot brake
	Rescues   int    `json:"rescues"` // times that the car was put back on the track
}

func init() {
	cmd := &cobra.Command{
		Use:   "sim",
		Short: "Drive laps in the simulator, faster than real time",
		Args:  cobra.NoArgs,
	}
	c := &simCommand{settings: addSettings(cmd), out: addOutput(cmd), start: addStart(cmd), report: addReport(cmd), optimiserLog: addOptimiserLog(cmd)}
	cmd.Flags().StringVar(&c.plant, "plant", "physics", "what plays the car: physics, or model for the controller's own network")
	cmd.Flags().IntVar(&c.laps, "laps", 3, "drive `N` timed laps after the out-lap")
	cmd.Flags().StringVar(&c.record, "record", "", "write a flight record to `FILE`.mcap, which must not exist")
	cmd.Flags().StringVar(&c.trace, "trace", "", "write the truth, the estimate and the command of each tick to `FILE`.csv")
	cmd.Flags().IntVar(&c.car, "car", 0, "drive the car that dmdmpc stress draws for the number `N`")
	cmd.Flags().BoolVar(&c.view, "view", false, "drive in real time, and serve the live page on a free port of loopback; the parameter view does the same at its address")
	cmd.RunE = c.run
	root.AddCommand(cmd)
}

func addStart(cmd *cobra.Command) *string {
	return cmd.Flags().String("start", "", "start at rest at `X,Y,YAW` (default: on the longest straight)")
}

func addOptimiserLog(cmd *cobra.Command) *string {
	return cmd.Flags().String("optimiser-log", "", "write each tick's costs, weights, mean and covariance to `FILE`.npz")
}

// loadWorld opens the model and the map that the settings name.
func loadWorld(s *settings, out *output) (params.Values, pilot.World, error) {
	v, err := s.values()
	if err != nil {
		return v, pilot.World{}, err
	}
	world, err := interrupt.Await(out.cmd.Context(), func() (pilot.World, error) { return pilot.Load(v) })
	if err != nil {
		return v, world, err
	}
	for _, note := range world.Track.Notes {
		out.warn(note)
	}
	return v, world, nil
}

func (c *simCommand) run(cmd *cobra.Command, _ []string) error {
	if c.laps < 1 || c.laps > maxLaps {
		return fmt.Errorf("--laps=%d: want 1 to %d", c.laps, maxLaps)
	}
	v, world, err := loadWorld(c.settings, c.out)
	if err != nil {
		return err
	}
	if c.plant == "model" && v.Model == "" {
		v.Model = "builtin" // the network that plays the car is the controller's own
	}
	warnTight(c.out, racingLine(world, v), v.Vehicle)
	start, err := sim.Start(*c.start, world.Track)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("car") {
		if c.car < 0 || c.car > maxCar || c.plant != "physics" {
			return fmt.Errorf("--car=%d: want 0 to %d, and --plant physics", c.car, maxCar)
		}
		v = stress.Draw(v, world.Track.Circuit.Length(), c.car, c.laps)
	}
	inputs := append(c.settings.inputs(v.Model, v.Costmap, c.record), world.Track.Sources...)
	v.Simulated = true
	kept, err := keeper.Open(v, inputs)
	if err != nil {
		return err
	}
	for _, text := range kept.Warnings {
		c.out.warn(text)
	}
	world.Memory = kept.Loaded
	p, err := pilot.New(v, world)
	if err != nil {
		return err
	}
	defer p.Close()
	loop, err := sim.New(c.plant, v, world, start, p)
	if err != nil {
		return err
	}

	if err := destination.Check(append(inputs, v.Memory), *c.report, c.trace, *c.optimiserLog); err != nil {
		return err
	}
	loop.Driver = kept.Watch(p, func(string) {}) // Close reports a failure that lasts
	finishRecord, err := c.startRecord(loop, flight.Setup{Values: v, World: world, Kernel: p.Kernel()})
	if err != nil {
		return err
	}

	result := simResult{Plant: c.plant, Kernel: p.Kernel()}
	page := &report.Run{
		Title: "Simulated drive", Settings: v, Map: world.Track.Map, Warnings: world.Track.Notes,
		Plant: fmt.Sprintf("%s Kernel %s, threads %d.", sim.Describe(c.plant), p.Kernel(), p.Threads()),
	}
	finishWatch, err := c.watch(v, world.Track, p, page)
	if err != nil {
		return errors.Join(err, finishRecord(), kept.Close())
	}
	log := optimiserlog.New(*c.optimiserLog, p, &v.Planner)
	err = errors.Join(c.drive(cmd.Context(), loop, &result, page, log), finishRecord(), kept.Close(), log.Close())
	finishWatch(endingOf(result.Result, c.laps, err))
	if c.plant == "physics" {
		result.Pace = new(sim.NewPace(v, world.Track, result.Result))
	}
	if *c.report != "" {
		page.Laps, page.Facts = result.Laps, result.Facts()
		err = errors.Join(err, page.Save(*c.report))
	}
	return errors.Join(err, c.out.print(result, result.table))
}

// startRecord puts a recorder into the loop, if --record or the parameter asks for one.
func (c *simCommand) startRecord(loop *sim.Loop, setup flight.Setup) (finish func() error, err error) {
	var file *os.File
	switch {
	case c.record != "":
		if file, err = flight.Create(c.record); err != nil {
			return nil, fmt.Errorf("--record writes only a new file: %w", err)
		}
	case setup.Values.Record != "":
		if file, err = flight.CreateNumbered(setup.Values.Record, time.Now()); err != nil {
			return nil, fmt.Errorf("parameter record: %w", err)
		}
		c.out.warn("the parameter record is set: recording to " + file.Name())
	default:
		return func() error { return nil }, nil
	}
	if err := destination.Check([]string{file.Name()}, *c.report, c.trace, *c.optimiserLog); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	recorder, err := flight.Lossless(loop.Driver, setup, file)
	if err != nil {
		return nil, err
	}
	loop.Driver, c.recorder = recorder, recorder
	return recorder.Close, nil
}

func (c *simCommand) drive(ctx context.Context, loop *sim.Loop, result *simResult, page *report.Run, log *optimiserlog.Log) (err error) {
	var trace *sim.Trace
	if c.trace != "" {
		if trace, err = sim.CreateTrace(c.trace); err != nil {
			return fmt.Errorf("--trace: %w", err)
		}
		defer func() { err = errors.Join(err, trace.Close()) }()
	}
	bar := c.out.progress(int64(c.laps), "laps")
	defer bar.Close()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var warned status.Warnings
	result.Result, err = loop.Run(ctx, c.laps, func(t sim.Tick) {
		if loop.Stops > result.Stops {
			result.Stops = loop.Stops
			c.out.warn(fmt.Sprintf("%.2f s: %s: %s", t.Elapsed().Seconds(), t.Status.Fault, t.Status.Fault.Advice()))
		}
		for name, advice := range (t.Status.Warnings &^ warned).All() {
			c.out.warn(name + ": " + advice)
		}
		warned |= t.Status.Warnings
		if trace != nil {
			trace.Add(&t)
		}
		if trace != nil && trace.Failed() || c.recorder != nil && c.recorder.Failed() {
			stop(errOutput)
		}
		c.observe(&t)
		log.Add(t.Now)
		page.Car(t.Now, t.Car)
		page.Tick(t.Now, &t.Snapshot)
		page.TickTime(t.Now, t.Took)
		_ = bar.Set(t.Laps)
	})
	if errors.Is(context.Cause(ctx), errOutput) {
		err = errOutput
	}
	result.Rescues = loop.Rescues
	return err
}

func (r simResult) table(t *table) {
	t.row("plant", r.Plant)
	t.rowf("out-lap", "%.2f s", r.OutLap)
	for i, lap := range r.Laps {
		t.rowf(fmt.Sprint("lap ", i+1), "%.2f s", lap)
	}
	t.rowf("off track", "%d times", r.OffTrack)
	t.rowf("contacts", "%d; least clearance %.2f m", r.Contacts, r.LeastClearance)
	if c := r.FirstContact; c != nil {
		t.rowf("first contact", "%s, after %.2f s and %.2f laps, at (%.1f, %.1f) and %.1f m/s", c.With, c.Time, c.Lap, c.X, c.Y, c.Speed)
	}
	if r.Meetings > 0 {
		t.rowf("rivals", "%d met, %d passed, %d of them within a lap", r.Meetings, r.Passes, r.PassedInLap)
	}
	if w := r.Wall; w != nil {
		t.rowf("wall", "%.2f m at the nearest; in view from %.1f m, at %.1f m/s, with %.1f m needed to stop", w.Gap, w.SeenFrom, w.Speed, w.BrakingDistance)
	}
	if r.Stops > 0 {
		t.rowf("stopped by a fault", "%d times, and put back on the track %d times", r.Stops, r.Rescues)
	}
	t.rowf("speed", "%.2f m/s mean, %.2f m/s at most", r.MeanSpeed, r.MaxSpeed)
	t.rowf("steering step", "%.3f RMS", r.SteeringStepRMS)
	if r.SpeedStepRMS > 0 {
		t.rowf("speed step", "%.3f m/s RMS", r.SpeedStepRMS)
	} else {
		t.rowf("throttle step", "%.3f RMS", r.ThrottleStepRMS)
	}
	t.rowf("sideways", "%.1f m/s² at the 99th percentile", r.SidewaysP99)
	if r.Pace == nil {
		return
	}
	l := r.Limits
	t.rowf("the car's limits", "%.1f m/s² sideways, %.1f braking, %.1f driving; %.1f m/s", l.Lateral, l.Braking, l.Drive, l.TopSpeed)
	t.rowf("point-mass lap", "%.2f s", r.PointMassLap)
	if r.FifthLapRatio > 0 {
		t.rowf("fifth from rest", "%.3f times that", r.FifthLapRatio)
	}
}
