package keeper_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/logs/keeper"
	"dmdmpc/internal/logs/replay"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/sim"
)

func racing(t *testing.T) params.Values {
	t.Helper()
	v := params.Defaults()
	v.Dynamics, v.Costmap, v.Memory = "physics", "builtin:oval", filepath.Join(t.TempDir(), "new", "car.json")
	v.Samples, v.Horizon, v.TimeStep, v.StepSize, v.Lambda, v.Threads = 64, 50, 0.04, 0.3, 10, 1
	v.TargetSpeed, v.GripUse, v.MaxThrottle, v.FrontBrake = 11, 0.85, 0.65, 1
	return v
}

// start does what the node does, in a simulated car.
func start(t *testing.T, v params.Values) (*keeper.Keeper, *pilot.Pilot, flight.Setup, *sim.Loop) {
	t.Helper()
	k, world := must.Get(keeper.Open(v, nil)), must.Get(pilot.Load(v))
	world.Memory = k.Loaded
	p := must.Get(pilot.New(v, world))
	t.Cleanup(p.Close)
	driver := k.Watch(p, func(text string) { t.Error(text) })
	return k, p, flight.Setup{Values: v, World: world, Kernel: p.Kernel()}, must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), driver))
}

func drive(t *testing.T, v params.Values, laps int) sim.Result {
	t.Helper()
	k, _, _, loop := start(t, v)
	result := must.Get(loop.Run(t.Context(), laps, func(sim.Tick) {}))
	if err := k.Close(); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestTheFirstLapIsFastAndReadyForAWorseFloor(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	v := racing(t)
	cold := drive(t, v, 4)
	saved := must.Get(os.ReadFile(v.Memory))
	warm := drive(t, v, 1)
	t.Logf("cold %.2f %.2f, warm %.2f %.2f", cold.OutLap, cold.Laps, warm.OutLap, warm.Laps)
	if warm.OutLap > 0.93*cold.OutLap || warm.Laps[0] > 1.04*cold.Laps[3] || warm.Contacts > 0 {
		t.Errorf("cold: %+v\nwarm: %+v", cold, warm)
	}
	if err := os.WriteFile(v.Memory, saved, 0o600); err != nil {
		t.Fatal(err)
	}
	v.CarGrip = 0.8
	if wet := drive(t, v, 2); wet.OffTrack > 0 || wet.Contacts > 0 {
		t.Errorf("with 0.8 of the grip: %+v", wet)
	}
}

func TestItIsSavedWhileDrivingAndARecordReplaysWithoutIt(t *testing.T) {
	v := racing(t)
	k, p, _, loop := start(t, v)
	for range 510 {
		loop.Step()
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(time.Millisecond) {
		if _, err := memory.Load(&v); err == nil {
			break
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
	if err := k.Close(); err != nil {
		t.Fatal(err)
	}
	m := memory.New(&v)
	if n := testing.AllocsPerRun(3, func() { p.Remember(m) }); n > 0 || m.Driven != must.Get(memory.Load(&v)).Driven {
		t.Errorf("%g allocations, or the last of %g s is not saved", n, m.Driven)
	}

	before := must.Get(os.ReadFile(v.Memory))
	if k, _, _, _ = start(t, v); k.Close() != nil || !bytes.Equal(before, must.Get(os.ReadFile(v.Memory))) {
		t.Error("a start without a drive changed the file")
	}

	k, _, setup, loop := start(t, v)
	record := filepath.Join(t.TempDir(), "record.mcap")
	recorder := must.Get(flight.Lossless(loop.Driver, setup, must.Get(flight.Create(record))))
	loop.Driver = recorder
	for range 150 {
		loop.Step()
	}
	if recorder.Close() != nil || k.Close() != nil || os.Remove(v.Memory) != nil {
		t.Fatal("cannot finish")
	}
	for _, path := range []string{v.Memory, ""} {
		r := must.Get(replay.Run(t.Context(), must.Get(bag.Open(t.Context(), record)), replay.Options{Settings: func(v *params.Values) error { v.Memory = path; return nil }}))
		if _, err := os.Stat(v.Memory); err == nil || r.Commands < 100 || (r.DifferingTicks == 0) != (path != "") {
			t.Errorf("memory=%q: %+v, and the file: %v", path, r.Comparison, err)
		}
	}
}

func TestWhatIsNoMemoryOfThisCarIsSetAside(t *testing.T) {
	v := racing(t)
	drive(t, v, 1)
	good := string(must.Get(os.ReadFile(v.Memory)))
	change := func(from, to string) string { return strings.Replace(good, from, to, 1) }
	cases := []struct{ text, want string }{
		{"", "damaged"}, {good[:len(good)/2], "damaged"}, {"{}", "no memory"}, {strings.Repeat(" ", 2<<20), "limit"},
		{change(`"version": 1`, `"version": 2`), "newer release"},
		{change(`"vehicle.wheelbase": 0.57`, `"vehicle.wheelbase": 0.33`), "vehicle.wheelbase is 0.33, not 0.57"},
		{change("autorally", "ackermann"), "another car's"},
		{change(`"value": `, `"value": -`), "outside"}, {change(`"value"`, `"valve"`), "no value"},
		{change(`"deviation": `, `"deviation": -`), "deviation"}, {change(`"lateral": `, `"lateral": 99`), "envelope"},
		{change(`"grip"`, `"grit"`), "lacks grip"},
	}
	for _, c := range cases {
		if err := os.WriteFile(v.Memory, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		if k := must.Get(keeper.Open(v, nil)); k.Loaded != nil || len(k.Warnings) != 1 || !strings.Contains(k.Warnings[0], c.want) || !strings.Contains(k.Warnings[0], v.Memory) {
			t.Errorf("want %q, got %q", c.want, k.Warnings)
		}
	}
	aside := must.Get(filepath.Glob(v.Memory + "*"))
	if len(aside) != len(cases) || string(must.Get(os.ReadFile(v.Memory+".set-aside-2"))) != cases[1].text {
		t.Errorf("set aside: %q", aside)
	}

	if err := os.WriteFile(v.Memory, []byte("\ufeff"+strings.ReplaceAll(good, "\n", "\r\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	if k := must.Get(keeper.Open(v, nil)); k.Loaded == nil {
		t.Errorf("as Notepad saves it: %q", k.Warnings)
	}
	v.PoseX, v.LidarX = 0.105, 0.105 // as a launch file may add
	if k := must.Get(keeper.Open(v, nil)); k.Loaded == nil {
		t.Errorf("with other mountings: %q", k.Warnings)
	}
	if _, err := keeper.Open(v, []string{v.Memory}); err == nil {
		t.Error("an input was taken for the memory")
	}
	v.Dynamics = "network"
	if k := must.Get(keeper.Open(v, nil)); k.Loaded != nil || len(k.Warnings) != 1 {
		t.Errorf("with a network: %q", k.Warnings)
	}
}

func TestARehearsalNeverChangesARealCarsMemory(t *testing.T) {
	v := racing(t)
	drive(t, v, 1)
	before := must.Get(os.ReadFile(v.Memory))
	v.Simulated = true
	if k := must.Get(keeper.Open(v, nil)); k.Loaded == nil {
		t.Error("the rehearsal does not read it:", k.Warnings)
	}
	drive(t, v, 1)
	v.Width += 0.01 // another car, whose memory is not set aside either
	if k := must.Get(keeper.Open(v, nil)); k.Loaded != nil || k.Saving() || !bytes.Equal(must.Get(os.ReadFile(v.Memory)), before) {
		t.Errorf("%+v", k)
	}
}

func TestARealCarNeverUsesASimulatedOnesMemory(t *testing.T) {
	v := racing(t)
	v.Simulated = true
	drive(t, v, 1)
	if k := must.Get(keeper.Open(v, nil)); k.Loaded == nil || !k.Loaded.Simulated || !k.Saving() {
		t.Fatalf("%+v", k)
	}
	v.Simulated = false
	if k := must.Get(keeper.Open(v, nil)); k.Loaded != nil || !strings.Contains(strings.Join(k.Warnings, ""), "is a simulated car's") {
		t.Errorf("%+v", k)
	}
}
