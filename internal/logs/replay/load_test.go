package replay

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
	"dmdmpc/pkg/nnmodel"
)

// recordedDrive is a simulated drive whose files can be changed.
type recordedDrive struct {
	*sim.Loop
	t        *testing.T
	v        params.Values
	pilot    *pilot.Pilot
	recorder *flight.Recorder
	dir      string
}

func newRecordedDrive(t *testing.T, profile string) *recordedDrive {
	t.Helper()
	d := &recordedDrive{t: t, v: params.Defaults(), dir: t.TempDir()}
	must.Do(d.v.LoadFile("../../../config/"+profile, params.Offline))
	d.v.Model, d.v.Costmap, d.v.Samples, d.v.Threads = d.v.OfflineModel(), "builtin:oval", 128, 1
	world := must.Get(pilot.Load(d.v))
	d.pilot = must.Get(pilot.New(d.v, world))
	t.Cleanup(d.pilot.Close)
	file := must.Get(flight.Create(filepath.Join(d.dir, "record.mcap")))
	d.recorder = must.Get(flight.Lossless(d.pilot, flight.Setup{Values: d.v, World: world, Kernel: d.pilot.Kernel()}, file))
	d.Loop = must.Get(sim.New("physics", d.v, world, must.Get(sim.Start("", world.Track)), d.recorder))
	return d
}

func (d *recordedDrive) reach(speed float64) (last sim.Tick) {
	d.t.Helper()
	for range 2000 {
		if last = d.Step(); last.Car.VX > speed && last.Status.Mode == status.Driving {
			return last
		}
	}
	d.t.Fatalf("the car never reached %g m/s", speed)
	return last
}

// drive returns the last of that many ticks, each of which must plan.
func (d *recordedDrive) drive(ticks int) (last sim.Tick) {
	d.t.Helper()
	for range ticks {
		if last = d.Step(); !last.Publish || !last.Status.Planned || last.Status.Mode != status.Driving {
			d.t.Fatalf("at %v the car is %s, with the fault %s", last.Now, last.Status.Mode, last.Status.Fault)
		}
	}
	return last
}

func (d *recordedDrive) reload() error {
	change, err := d.pilot.Reload(&d.v)
	if err != nil {
		return err
	}
	return d.recorder.Handle(event.Event{Kind: event.Load, At: d.Now, Values: &d.v, Change: change})
}

// useModel saves the built-in network after an edit of its layers, and names it.
func (d *recordedDrive) useModel(edit func(first, last nnmodel.Layer)) {
	layers := must.Get(builtin.Model()).Layers()
	edit(layers[0], layers[len(layers)-1])
	d.v.Model = filepath.Join(d.dir, "new.npz")
	must.Do(atomicfile.Write(d.v.Model, must.Get(nnmodel.New(layers)).Write))
}

// replaysExactly does so from the record alone.
func (d *recordedDrive) replaysExactly() string {
	d.t.Helper()
	must.Do(d.recorder.Close())
	path := filepath.Join(d.t.TempDir(), "record.mcap")
	must.Do(os.Rename(filepath.Join(d.dir, "record.mcap"), path))
	must.Do(os.RemoveAll(d.dir))
	if r := run(d.t, path, Options{Settings: unchanged}); r.ComparedTicks != r.Ticks || r.DifferingTicks != 0 {
		d.t.Errorf("%+v", r.Comparison)
	}
	return path
}

func TestAModelSwappedAtSpeedKeepsThePlanAndReplaysExactly(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	d := newRecordedDrive(t, "network_race.yaml")
	if change, err := d.pilot.Reload(&d.v); change != nil || err != nil {
		t.Fatalf("with nothing changed, got %v, %v", change, err)
	}
	for want, edit := range map[string]func(first, last nnmodel.Layer){
		"diverges": func(_, last nnmodel.Layer) { last.Biases[1] = 100 },
		"does not turn right": func(first, _ nnmodel.Layer) {
			for unit := range first.Outputs {
				first.Weights[6*unit+4] *= -1
			}
		},
		"does not speed up": func(first, _ nnmodel.Layer) {
			for unit := range first.Outputs {
				first.Weights[6*unit+5] = 0
			}
		},
	} {
		if d.useModel(edit); !strings.Contains(fmt.Sprint(d.reload()), want) {
			t.Errorf("a network that %s was not refused for it", want)
		}
	}
	before := d.reach(7)
	for i := 0; i < 1000 && before.Command.Throttle < 0.5; i++ { // a fresh plan would begin with none
		before = d.drive(1)
	}
	d.useModel(func(_, last nnmodel.Layer) { last.Biases[1] += 0.1 })
	if err := d.recorder.Handle(event.Event{Kind: event.Tune, Values: &d.v}); err == nil {
		t.Error("a Tune changed the model's name without the model")
	}
	must.Do(d.reload())
	if after := d.drive(1); math.Abs(after.Command.Throttle-before.Command.Throttle) > 0.25 || before.Command.Throttle < 0.4 {
		t.Errorf("the throttle went from %g to %g", before.Command.Throttle, after.Command.Throttle)
	}
	d.drive(50)
	d.useModel(func(_, last nnmodel.Layer) { last.Biases[1] -= 0.1 }) // under the same name
	must.Do(d.reload())
	d.drive(50)
	path := d.replaysExactly()
	if r := run(t, path, Options{Settings: func(v *params.Values) error { v.Model = "builtin"; return nil }}); r.DifferingTicks < 90 || r.DifferingTicks > 101 {
		t.Errorf("with the first model throughout, %d ticks differ", r.DifferingTicks)
	}
}

func TestZonesAndAHybridsNetworkComeAndGoWhileDriving(t *testing.T) {
	d := newRecordedDrive(t, "race.yaml")
	d.reach(3)
	d.v.Zones = filepath.Join(d.dir, "zones.yaml")
	must.Do(os.WriteFile(d.v.Zones, []byte("zones:\n- {polygon: [[-99, -99], [99, -99], [99, 99], [-99, 99]], max_speed: 1.5}\n"), 0o600))
	must.Do(d.reload())
	if speed := d.drive(150).Car.VX; speed > 1.7 {
		t.Errorf("in a zone of 1.5 m/s the car does %g", speed)
	}
	d.useModel(func(_, _ nnmodel.Layer) {})
	must.Do(d.reload())
	d.drive(20)
	d.v.Zones, d.v.Clearance = "", 0.6
	must.Do(d.reload())
	if speed := d.drive(100).Car.VX; speed < 2.5 {
		t.Errorf("without the zone the car does %g m/s", speed)
	}
	d.replaysExactly()
}
