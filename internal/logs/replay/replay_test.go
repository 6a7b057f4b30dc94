package replay

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/sim"
	"dmdmpc/msgs"
)

func small(v *params.Values) error {
	v.Samples, v.Horizon, v.Threads = 80, 10, 1
	return nil
}

func unchanged(*params.Values) error { return nil }

var oval = sync.OnceValues(func() (params.Values, pilot.World) {
	v := params.Defaults()
	_ = small(&v)
	v.Model, v.Costmap = "builtin", "builtin:oval"
	world, err := pilot.Load(v)
	if err != nil {
		panic(err)
	}
	return v, world
})

func run(t *testing.T, path string, o Options) *Result {
	t.Helper()
	result, err := Run(t.Context(), must.Get(bag.Open(t.Context(), path)), o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func warned(r *Result, text string) bool {
	return strings.Contains(strings.Join(r.Warnings, "\n"), text)
}

const recordedTicks = 200

// record drives for 4 s, with a change of speed, two slow ticks and a runstop on the way.
func record(t *testing.T, plant, kernel string) string {
	t.Helper()
	v, world := oval()
	v.Kernel, v.Model, v.Costmap = kernel, "gone.npz", "gone.npz"
	path, p := filepath.Join(t.TempDir(), "record.mcap"), must.Get(pilot.New(v, world))
	defer p.Close()
	recorder := must.Get(flight.Lossless(p, flight.Setup{Values: v, World: world, Kernel: p.Kernel()}, must.Get(flight.Create(path))))
	loop := must.Get(sim.New(plant, v, world, must.Get(sim.Start("", world.Track)), recorder))
	for n := range recordedTicks {
		loop.Step()
		switch n {
		case 40:
			v.TargetSpeed = 3
			if err := recorder.Handle(event.Event{Kind: event.Tune, Values: &v}); err != nil {
				t.Fatal(err)
			}
		case 60, 62: // the tick after a late one does not plan
			event.Tell(recorder, event.Took, 0, 30*time.Millisecond)
		case 150, 160:
			event.Send(recorder, event.Runstop, loop.Now, &msgs.Runstop{Sender: "box", MotionEnabled: n == 160})
		}
	}
	if err := recorder.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestARecordReplaysExactlyOnAnyThreadCount(t *testing.T) {
	for _, kernel := range []string{"auto", "go"} {
		path := record(t, "physics", kernel)
		for _, threads := range []int{1, 3} {
			r := run(t, path, Options{Settings: func(v *params.Values) error { v.Threads = threads; return nil }})
			if r.Ticks != recordedTicks || r.ComparedTicks != recordedTicks || r.Commands < 150 || r.DifferingTicks != 0 ||
				r.MaxCommandDiff != 0 || len(r.Changed) != 0 || r.Faults["runstop"] != 10 || !warned(r, "samples_shed") {
				t.Errorf("kernel %s, %d threads: %+v, %+v", kernel, threads, r, r.Comparison)
			}
		}
	}
}

func TestASettingShowsAndOutlastsARecordedChange(t *testing.T) {
	path := record(t, "physics", "auto")
	// 5 m/s is what the record starts with, so only the ticks after its change can differ.
	r := run(t, path, Options{Settings: func(v *params.Values) error { v.TargetSpeed = 5; return nil }})
	if r.MaxCommandDiff == 0 || r.DifferingTicks < 100 || r.DifferingTicks > recordedTicks-41 {
		t.Errorf("got %+v", r.Comparison)
	}
	r = run(t, path, Options{Settings: func(v *params.Values) error { v.Costmap = "builtin"; return nil }})
	if r.MaxCommandDiff == 0 || len(r.Changed) != 1 || r.Changed[0] != "costmap=builtin" {
		t.Errorf("on another map: %+v", r.Comparison)
	}
}

func TestACutRecordReplaysAsFarAsItGoes(t *testing.T) {
	path := record(t, "physics", "auto")
	data := must.Get(os.ReadFile(path))
	// The last chunk's frame lies behind the last zstd magic.
	if err := os.Truncate(path, int64(bytes.LastIndex(data, []byte("\x28\xb5\x2f\xfd"))+10)); err != nil {
		t.Fatal(err)
	}
	if r := run(t, path, Options{Settings: unchanged}); r.Ticks == 0 || r.Ticks >= recordedTicks || r.DifferingTicks != 0 || !warned(r, "cut short") {
		t.Errorf("got %+v, %+v", r, r.Comparison)
	}
}

func TestOnlyTicksBeforeAGapAreCompared(t *testing.T) {
	v, world := oval()
	path := filepath.Join(t.TempDir(), "record.mcap")
	synctest.Test(t, func(t *testing.T) {
		p := must.Get(pilot.New(v, world))
		defer p.Close()
		recorder := must.Get(flight.Live(p, flight.Setup{Values: v, World: world, Kernel: p.Kernel()}, must.Get(flight.Create(path)), func(string) {}))
		loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), recorder))
		for n := range 450 {
			if loop.Step(); n == 420 {
				time.Sleep(time.Second) // the writer's first turn, long after the queue has filled
			}
		}
		if err := recorder.Close(); err != nil {
			t.Fatal(err)
		}
	})
	r := run(t, path, Options{Settings: unchanged})
	if r.LostEvents == 0 || r.ComparedTicks != r.Ticks-29 || r.MaxCommandDiff != 0 || !warned(r, "before the first gap") {
		t.Errorf("got %+v, %+v", r, r.Comparison)
	}
}

func TestTheModelPredictsItsOwnCar(t *testing.T) {
	r := run(t, record(t, "model", "auto"), Options{Settings: unchanged})
	if len(r.Prediction) != 3 {
		t.Fatalf("got %+v", r.Prediction)
	}
	// Forecasts that span the stop miss the front brake, which the model has no input for.
	if p := r.Prediction[2]; p.Count < 10 || p.Model.Position > p.Hold.Position/3 {
		t.Errorf("got %+v", p)
	}
}

func TestOutHoldsTheCommandsAndPlans(t *testing.T) {
	recorded := record(t, "physics", "auto")
	out := must.Get(os.Create(filepath.Join(t.TempDir(), "out.mcap")))
	r := run(t, recorded, Options{Settings: unchanged, Out: out})
	out.Close()

	read := func(path string) (commands []msgs.ChassisCommand, plans []msgs.Path) {
		b := must.Get(bag.Open(t.Context(), path))
		topics := append(b.Candidates(new(msgs.ChassisCommand)), b.Candidates(new(msgs.Path))...)
		if err := b.Read(t.Context(), topics, func(m bag.Message) error {
			if m.Topic == topics[0] {
				commands = append(commands, msgs.ChassisCommand{})
				return m.Decode(&commands[len(commands)-1])
			}
			plans = append(plans, msgs.Path{})
			return m.Decode(&plans[len(plans)-1])
		}); err != nil {
			t.Fatal(err)
		}
		return commands, plans
	}
	want, _ := read(recorded)
	got, plans := read(out.Name())
	if len(got) != r.Commands || got[0] != want[0] || got[len(got)-1] != want[len(want)-1] {
		t.Errorf("%d commands of %d", len(got), len(want))
	}
	_, world := oval()
	x, y, _ := world.Track.Circuit.Start()
	if first := plans[0].Poses; len(first) != 11 || math.Hypot(first[0].Pose.Position.X-x, first[0].Pose.Position.Y-y) > 0.1 {
		t.Errorf("the first plan is %+v", first)
	}
}

func TestABadSettingIsTheError(t *testing.T) {
	refusal := errors.New("refused")
	_, err := Run(t.Context(), must.Get(bag.Open(t.Context(), "../flight/testdata/version1.mcap")), Options{Settings: func(*params.Values) error { return refusal }})
	if !errors.Is(err, refusal) {
		t.Error(err)
	}
}

func TestADriveAmongObstaclesReplaysExactly(t *testing.T) {
	v := params.Defaults()
	must.Do(v.LoadFile("../../../config/roboracer.yaml", params.Offline))
	v.Costmap, v.Samples, v.Threads, v.CarLidar, v.CarBoxesAt, v.CarRivals = "builtin:indoor", 32, 1, "true", "0.08", 6
	world := must.Get(pilot.Load(v))
	path, p := filepath.Join(t.TempDir(), "record.mcap"), must.Get(pilot.New(v, world))
	defer p.Close()
	recorder := must.Get(flight.Lossless(p, flight.Setup{Values: v, World: world, Kernel: p.Kernel()}, must.Get(flight.Create(path))))
	loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), recorder))
	for range recordedTicks {
		loop.Step()
	}
	must.Do(recorder.Close())
	if r := run(t, path, Options{Settings: unchanged}); r.ComparedTicks != recordedTicks || r.DifferingTicks != 0 {
		t.Errorf("%+v", r.Comparison)
	}
	if r := run(t, path, Options{Settings: func(v *params.Values) error { v.UseScan = false; return nil }}); r.DifferingTicks == 0 {
		t.Error("the scans made no difference")
	}
}
