package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/version"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/plan/extend"
	"dmdmpc/internal/view/report"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// Comparison sets a replay's commands against a flight record's. It covers the
// ticks before the record's first gap, since the pilot's state is unknown after one.
type Comparison struct {
	// MaxCommandDiff is the largest difference on any actuator. A tick on which only one of the two spoke counts as at least 1.
	MaxCommandDiff float64  `json:"max_command_diff"`
	ComparedTicks  int      `json:"compared_ticks"`
	DifferingTicks int      `json:"differing_ticks"` // in any bit
	LostEvents     int64    `json:"lost_events"`
	Changed        []string `json:"changed"` // the parameters that differ from the record's
}

func (c *Comparison) add(out *pilot.Snapshot, recorded *vehicle.Command) {
	c.ComparedTicks++
	ours, theirs := &out.Command, cmp.Or(recorded, &vehicle.Command{})
	differs := out.Publish != (recorded != nil)
	if differs {
		c.MaxCommandDiff = max(c.MaxCommandDiff, 1)
	}
	for _, pair := range [][2]float64{
		{ours.Steering, theirs.Steering}, {ours.Throttle, theirs.Throttle},
		{ours.FrontBrake, theirs.FrontBrake}, {ours.Speed, theirs.Speed},
	} {
		differs = differs || math.Float64bits(pair[0]) != math.Float64bits(pair[1])
		if diff := math.Abs(pair[0] - pair[1]); diff <= 2 {
			c.MaxCommandDiff = max(c.MaxCommandDiff, diff)
		} else { // only a damaged record leaves the actuators' range, or holds NaN
			c.MaxCommandDiff = 2
		}
	}
	if differs {
		c.DifferingTicks++
	}
}

// recordReplay is a flight.Listener.
type recordReplay struct {
	*session
	record     *flight.Record
	settings   func(*params.Values) error
	kernel     string
	hasChassis bool
	car        chassis.Chassis
	relayed    bool // the record has what a multiplexer passed to the car
	lastTick   time.Duration
	timed      bool // the record has the ticks' durations
}

func replayRecord(ctx context.Context, b *bag.Bag, record *flight.Record, o Options, result *Result) error {
	if o.Topics != (cartopics.Names{}) {
		return errors.New("a flight record has fixed topics; leave out the --…-topic flags")
	}
	result.Source, result.Comparison = "flight_record", &Comparison{Changed: []string{}}
	result.Warnings, result.recordedMemory = append(result.Warnings, record.Warnings...), record.Values.Memory
	r := &recordReplay{record: record, settings: o.Settings, kernel: usableKernel(record, result)}
	if ours := extend.Names(extend.Installed()); !slices.Equal(ours, record.Extensions) {
		result.warn("the record was driven with the extensions %.200q and this program has %q, so the commands may differ", record.Extensions, ours)
	}
	r.hasChassis = len(b.Candidates(new(msgs.ChassisState))) > 0
	v, world, err := r.start()
	if err != nil {
		return err
	}
	r.car = chassis.New(&v)
	if r.session, err = newSession(b, v, world, o, result); err != nil {
		return err
	}
	defer r.Close()
	for _, p := range params.Changed(&record.Values, &v) {
		if p.Name != "threads" && (p.Name != "kernel" || result.Kernel != record.Kernel) {
			result.Changed = append(result.Changed, p.Name+"="+p.Get(&v).String())
		}
	}
	if err := record.Play(ctx, r); err != nil {
		return err
	}
	r.describe()
	return r.finish()
}

// usableKernel returns the record's kernel if this machine can run it.
func usableKernel(record *flight.Record, result *Result) string {
	v := params.Defaults()
	v.Kernel, v.Samples, v.Threads = record.Kernel, 1, 1
	p, err := pilot.New(v, record.World)
	if err != nil {
		result.warn("the record's kernel cannot run here, so the commands may differ: %v", err)
		return "auto"
	}
	p.Close()
	return record.Kernel
}

// overlay returns recorded values with the user's settings on top. The model
// and the map are empty unless those settings name them.
func (r *recordReplay) overlay(v params.Values) (params.Values, error) {
	v.Model, v.Costmap, v.Kernel, v.Threads = "", "", r.kernel, params.Defaults().Threads
	v.Zones, v.Line = "", ""
	err := r.settings(&v)
	return v, err
}

func withRecordedFiles(v params.Values, recorded *params.Values) params.Values {
	v.Model, v.Costmap = cmp.Or(v.Model, recorded.Model), cmp.Or(v.Costmap, recorded.Costmap)
	v.Zones, v.Line = cmp.Or(v.Zones, recorded.Zones), cmp.Or(v.Line, recorded.Line)
	return v
}

// withUsersFiles puts the network, zones and line that the overlay v names in place of the recorded ones.
func withUsersFiles(world *pilot.World, v *params.Values) (err error) {
	if v.Model != "" {
		err = world.LoadModel(v)
	}
	if err == nil {
		world.Rules, err = world.Rules.With(v)
	}
	return err
}

func (r *recordReplay) start() (params.Values, pilot.World, error) {
	v, err := r.overlay(r.record.Values)
	world := r.record.World
	world.Extensions = extend.Installed()
	if err == nil {
		err = withUsersFiles(&world, &v)
	}
	if err == nil && v.Costmap != "" {
		world.Track, err = track.Open(v.Costmap, v.Track)
	}
	return withRecordedFiles(v, &r.record.Values), world, err
}

// Handle keeps the user's settings on top of a recorded change.
func (r *recordReplay) Handle(e event.Event) error {
	switch e.Kind {
	case event.Tune, event.Load:
		v, err := r.overlay(*e.Values)
		if c, ok := e.Change.(*pilot.Change); ok && err == nil {
			err = withUsersFiles(&c.World, &v)
		}
		if err != nil {
			return err
		}
		e.Values = new(withRecordedFiles(v, e.Values))
	case event.ChassisState:
		m := e.Message.(*msgs.ChassisState)
		r.drive.Command(e.At, vehicle.Command{Steering: m.Steering, Throttle: m.Throttle, FrontBrake: m.FrontBrake})
	case event.Obeyed:
		u := r.car.Decode(e.Message)
		u.Steering, r.relayed = num.Limit(u.Steering, 1), true
		r.drive.Command(e.At, u)
	case event.Took:
		r.page.TickTime(r.lastTick, time.Duration(e.Number))
		r.timed = r.timed || e.Number > 0
	case event.Lap:
		r.camera.Retime(time.Duration(e.Number))
	default:
	}
	return r.session.Handle(e)
}

func (r *recordReplay) Ticked(now time.Duration, recorded *vehicle.Command) {
	out := r.tick(now, now)
	r.lastTick = now
	if r.result.LostEvents == 0 {
		r.result.add(&out, recorded)
	}
	if recorded == nil {
		return
	}
	r.page.Recorded(now, *recorded)
	if r.relayed || out.Status.Warnings&status.Masked != 0 {
		return
	}
	if !r.hasChassis {
		r.drive.Command(now, *recorded)
	}
	// Once the replayed commands differ, the pilot must know that the car did not follow them, or it would learn a false car.
	if physical, _ := r.Physical(); physical != nil && r.result.DifferingTicks > 0 {
		r.Obeyed(now, *recorded)
	}
}

func (r *recordReplay) Gap(now time.Duration, lost int64) {
	r.result.LostEvents += max(lost, 1)
	r.page.Mark(now, "record_gap", report.Warning, "events before this were lost to a slow disk or to damage")
}

func (r *recordReplay) describe() {
	c, result := r.result.Comparison, r.result
	if c.LostEvents > 0 {
		result.warn("the record lacks %d or more events, lost to a slow disk or to damage; only the %d ticks before the first gap are compared", c.LostEvents, c.ComparedTicks)
	}
	if c.DifferingTicks > 0 && (r.record.Release != version.String() || r.record.Architecture != runtime.GOARCH) {
		result.warn("commands may differ because the releases do: the record is from dmdmpc %.40s on %.20s, and this is %s on %s", r.record.Release, r.record.Architecture, version.String(), runtime.GOARCH)
	}
	r.page.Plant = fmt.Sprintf("Plant: the car of a flight record, which does not answer the replayed commands. Kernel %s.", result.Kernel)
	if r.timed {
		r.page.Plant += " Tick times are the recorded ones."
	}
	if len(c.Changed) > 0 {
		r.page.Plant += " Changed from the record: " + strings.Join(c.Changed, ", ") + "."
	}
	r.page.Facts = []report.Fact{
		{Label: "Ticks that differ", Value: fmt.Sprintf("%d of %d", c.DifferingTicks, c.ComparedTicks)},
		{Label: "Largest difference", Value: fmt.Sprintf("%.3g", c.MaxCommandDiff)},
	}
}
