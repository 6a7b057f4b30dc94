package flight

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
	"dmdmpc/pkg/nnmodel"
)

// diary is a Driver and a Listener that writes down its calls.
type diary struct {
	calls []string
	quiet bool
}

func (d *diary) note(format string, args ...any) {
	d.calls = append(d.calls, fmt.Sprintf(format, args...))
}

func (d *diary) Gap(now time.Duration, lost int64) { d.note("%v gap %d", now, lost) }

func (d *diary) Handle(e event.Event) error {
	if d.quiet {
		return nil
	}
	switch m := e.Message.(type) {
	case *msgs.Odometry:
		d.note("%v pose %s %v", e.At, m.Header.FrameID, m.Pose.Pose.Position.X)
	case *msgs.Imu:
		d.note("%v imu %v", e.At, m.AngularVelocity.Z)
	case *msgs.Runstop:
		d.note("%v runstop %s %v", e.At, m.Sender, m.MotionEnabled)
	case *msgs.ChassisState:
		d.note("%v chassis %v", e.At, m.Steering)
	}
	switch e.Kind {
	case event.Resume:
		d.note("resume")
	case event.Took:
		d.note("took %v", time.Duration(e.Number))
	case event.Tune:
		if e.Values.Lambda == 13 {
			return errors.New("refused")
		}
		d.note("tune %v %v", e.Values.TargetSpeed, e.Values.Lambda)
	default:
	}
	return nil
}

var tenth = &msgs.ChassisCommand{Throttle: 0.1}

// Tick speaks on whole seconds only.
func (d *diary) Tick(now time.Duration) pilot.Snapshot {
	out := pilot.Snapshot{Publish: now%time.Second == 0, Command: vehicle.Command{Throttle: 0.1}, Message: tenth}
	switch {
	case d.quiet:
	case out.Publish:
		d.Ticked(now, new(out.Command))
	default:
		d.Ticked(now, nil)
	}
	return out
}

func (d *diary) Ticked(now time.Duration, command *vehicle.Command) {
	if command == nil {
		d.note("%v tick", now)
	} else {
		d.note("%v tick %v", now, command.Throttle)
	}
}

// script makes every kind of call, on a clock that goes back.
func script(d pilot.Driver, v params.Values) {
	var pose msgs.Odometry
	pose.Header.FrameID, pose.Pose.Pose.Position.X = "odom", 1.0/3
	event.Send(d, event.Pose, 5*time.Second, &pose)
	event.Send(d, event.Imu, 4*time.Second, &msgs.Imu{AngularVelocity: msgs.Vector3{Z: -2}})
	event.Send(d, event.ChassisState, 5*time.Second, &msgs.ChassisState{Steering: 0.5})
	d.Tick(5 * time.Second)
	event.Tell(d, event.Took, 0, 3*time.Millisecond)
	v.TargetSpeed, v.Lambda = 0.1, 2
	_ = d.Handle(event.Event{Kind: event.Tune, Values: &v})
	v.Lambda = 13
	_ = d.Handle(event.Event{Kind: event.Tune, Values: &v})
	event.Send(d, event.Runstop, 0, &msgs.Runstop{Sender: "box"})
	event.Tell(d, event.Resume, 0, 0)
	d.Tick(20 * time.Millisecond)
}

var scripted = []string{
	"5s pose odom 0.3333333333333333", "4s imu -2", "5s chassis 0.5", "5s tick 0.1", "took 3ms",
	"tune 0.1 2", "0s runstop box false", "resume", "20ms tick",
}

var setup = sync.OnceValue(func() Setup {
	v := params.Defaults()
	v.Model, v.Costmap, v.TrackResolution, v.Samples, v.MapFrame = "linear.npz", "builtin:oval", 4, 7, `"quoted"`
	weights := make([]float64, 24)
	weights[11] = 2.5 // from throttle to vx
	model, modelErr := nnmodel.New([]nnmodel.Layer{{Inputs: 6, Outputs: 4, Weights: weights, Biases: make([]float64, 4)}})
	oval, trackErr := track.Open(v.Costmap, v.Track)
	if err := errors.Join(modelErr, trackErr); err != nil {
		panic(err)
	}
	return Setup{Values: v, World: pilot.World{Model: model, Track: oval}, Kernel: "go"}
})

// disk is a file that can stall and fill up.
type disk struct {
	mu      sync.Mutex
	data    []byte
	room    int
	stalled chan struct{} // writes wait until it is closed, if not nil
}

func (d *disk) Write(p []byte) (int, error) {
	if d.stalled != nil {
		<-d.stalled
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.room > 0 && len(d.data)+len(p) > d.room {
		return 0, ErrNoSpace
	}
	d.data = append(d.data, p...)
	return len(p), nil
}

func (*disk) Close() error { return nil }

func (d *disk) saved(t *testing.T) string {
	t.Helper()
	d.mu.Lock()
	defer d.mu.Unlock()
	path := filepath.Join(t.TempDir(), "record.mcap")
	if err := os.WriteFile(path, d.data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func play(t *testing.T, path string) (*Record, []string) {
	t.Helper()
	record, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	var heard diary
	if err := record.Play(t.Context(), &heard); err != nil {
		t.Fatal(err)
	}
	return record, heard.calls
}

func live(t *testing.T, d *diary, file *disk) (*Recorder, chan string) {
	t.Helper()
	warnings := make(chan string, 10)
	r, err := Live(d, setup(), file, func(text string) { warnings <- text })
	if err != nil {
		t.Fatal(err)
	}
	return r, warnings
}

func TestARecordRepeatsEveryCall(t *testing.T) {
	var told diary
	var file disk
	r, err := Lossless(&told, setup(), &file)
	if err != nil {
		t.Fatal(err)
	}
	const rounds = queueLength / 4 // enough to fill the queue twice
	for range rounds {
		script(r, setup().Values)
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	record, heard := play(t, file.saved(t))
	if want := slices.Repeat(scripted, rounds); !slices.Equal(told.calls, want) || !slices.Equal(heard, want) {
		t.Errorf("told %d calls and heard %d, starting %q", len(told.calls), len(heard), heard[:len(scripted)])
	}
	want := setup()
	if record.Values != want.Values || record.Kernel != "go" || len(record.Warnings) > 0 ||
		!reflect.DeepEqual(record.World.Model.Layers(), want.World.Model.Layers()) ||
		!reflect.DeepEqual(record.World.Track.Circuit, want.World.Track.Circuit) {
		t.Errorf("the set-up came back as %+v", record)
	}
}

func TestAKillLosesLessThanHalfASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var file disk
		r, _ := live(t, &diary{}, &file)
		defer r.Close()
		for n := range 100 {
			r.Tick(time.Duration(n) * pilot.Period)
			time.Sleep(pilot.Period)
			synctest.Wait()
			if _, heard := play(t, file.saved(t)); len(heard) <= n-25 {
				t.Fatalf("after %d ticks the file has %d", n+1, len(heard))
			}
		}
	})
}

// Inside a synctest bubble, a call that waited for the disk would be a deadlock.
func TestASlowDiskCostsAGapAndOneWarning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := disk{stalled: make(chan struct{})}
		r, warnings := live(t, &diary{}, &file)
		for range queueLength + 7 {
			r.Tick(1)
		}
		time.Sleep(time.Second)
		if len(warnings) != 1 {
			t.Errorf("%d warnings while the disk stalls", len(warnings))
		}
		close(file.stalled)
		time.Sleep(time.Second)
		r.Tick(2)
		if err := r.Close(); err != nil {
			t.Fatal(err)
		}
		synctest.Wait()
		_, heard := play(t, file.saved(t))
		if !slices.Equal(heard[queueLength-1:], []string{"1ns tick", "2ns gap 7", "2ns tick"}) || len(warnings) != 1 {
			t.Errorf("the record ends %q, with %d warnings", heard[queueLength-1:], len(warnings))
		}
	})
}

func TestCloseGivesUpOnAStuckDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := disk{stalled: make(chan struct{})}
		defer close(file.stalled)
		r, _ := live(t, &diary{}, &file)
		if err := r.Close(); err == nil || !strings.Contains(err.Error(), "has not answered") {
			t.Error(err)
		}
	})
}

func TestAFullDiskCostsOneWarning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var told diary
		file := disk{room: 50_000}
		r, warnings := live(t, &told, &file)
		for n := range 2 * queueLength {
			r.Tick(time.Duration(n) * pilot.Period)
			time.Sleep(pilot.Period)
		}
		err := r.Close()
		synctest.Wait()
		if !errors.Is(err, ErrNoSpace) || len(warnings) != 1 || !strings.Contains(<-warnings, "no space") {
			t.Errorf("%v, and %d more warnings", err, len(warnings))
		}
		if _, heard := play(t, file.saved(t)); len(heard) == 0 || !slices.Equal(heard, told.calls[:len(heard)]) || len(told.calls) != 2*queueLength {
			t.Errorf("%d ticks taken, %d replayed", len(told.calls), len(heard))
		}
	})
}

func TestTheControlThreadAllocatesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _ := live(t, &diary{quiet: true}, &disk{})
		defer r.Close()
		synctest.Wait()
		pose := new(msgs.Odometry)
		// The bubble's clock stands still, so the writer sleeps and the queue overflows as well.
		if n := testing.AllocsPerRun(queueLength, func() { event.Send(r, event.Pose, 1, pose); r.Tick(1) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestNoFileIsOverwritten(t *testing.T) {
	dir, date := t.TempDir(), time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	for _, c := range []struct{ given, want string }{
		{"run.mcap", "run.mcap"}, {"run.mcap", "run_1.mcap"}, {"run.mcap", "run_2.mcap"},
		{"", "dmdmpc_2030_01_02-03_04_05.mcap"}, {"", "dmdmpc_2030_01_02-03_04_05_1.mcap"},
	} {
		file, err := CreateNumbered(filepath.Join(dir, c.given), date)
		if err != nil || filepath.Base(file.Name()) != c.want {
			t.Fatalf("want %s: %v", c.want, err)
		}
		file.Close()
	}
	if _, err := Create(filepath.Join(dir, "run.mcap")); !errors.Is(err, os.ErrExist) {
		t.Error(err)
	}
}

// testdata/version1.mcap was recorded from script by the first release. It must never be written again.
func TestVersion1StaysReadable(t *testing.T) {
	record, heard := play(t, "testdata/version1.mcap")
	if !slices.Equal(heard, scripted) {
		t.Errorf("heard %q", heard)
	}
	circuit := record.World.Track.Circuit
	x, y, _ := circuit.Start()
	if progress, _, _ := circuit.Locate(x, y); progress != 0 || record.World.Track.Map.At(x, y) > 0.2 {
		t.Errorf("the start is %v m along, at a cost of %v", progress, record.World.Track.Map.At(x, y))
	}
	if d := record.World.Model.Derivative(nnmodel.State{}, 0, 1); d.VX != 2.5 || record.Values.Samples != 7 || record.Values.Validate() != nil {
		t.Errorf("derivative %+v, values %+v", d, record.Values)
	}
}

func TestParametersOfOtherReleases(t *testing.T) {
	v, warnings, err := params.FromRecord(map[string]string{"samples": "9", "from_the_future": "1"})
	if err != nil {
		t.Fatal(err)
	}
	want := params.Defaults()
	want.Samples, want.DeadManButton, want.WaitForScan, want.OpenLoop = 9, -1, false, true
	if v != want || len(warnings) != 2 || !strings.Contains(warnings[0], "older than") || !strings.Contains(warnings[1], "from_the_future") {
		t.Errorf("got %+v, %q", v, warnings)
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	var file disk
	w := mcap.NewWriter(&file)
	w.Metadata(headerName, map[string]string{"format_version": "99", "release": "9.0.0"})
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(file.saved(t)); err == nil || !strings.Contains(err.Error(), "use dmdmpc 9.0.0") {
		t.Error(err)
	}
}

// FuzzTrack covers the one format of the record's own that checksums hide from a fuzzer of whole files.
func FuzzTrack(f *testing.F) {
	var seed bytes.Buffer
	if err := setup().World.Track.WriteSnapshot(&seed); err != nil {
		f.Fatal(err)
	}
	f.Add(seed.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := track.ReadSnapshot(bytes.NewReader(data))
		if err != nil || got.Circuit == nil {
			return
		}
		got.Circuit.Locate(1e6, -1e6)
		var again bytes.Buffer
		if err := got.WriteSnapshot(&again); err != nil || !bytes.HasPrefix(data, again.Bytes()) {
			t.Errorf("it does not write back the same: %v", err)
		}
	})
}
