package replay

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/flight"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim"
)

func roboracer(v *params.Values) error {
	err := v.LoadFile("../../../config/roboracer.yaml", params.Offline)
	v.Samples, v.Threads = 16, 1
	return err
}

func indoors(v *params.Values) error {
	err := roboracer(v)
	v.Costmap = "builtin:indoor"
	return err
}

// bagger keeps what a car and its driver say, as ros2 bag would.
type bagger struct {
	pilot.Driver
	messages []bagtest.Message
}

func (b *bagger) Handle(e event.Event) error {
	if e.Message != nil {
		b.messages = append(b.messages, bagtest.Of(e.Kind.Topic(), e.At, e.Message))
	}
	return b.Driver.Handle(e)
}

func (b *bagger) Tick(now time.Duration) pilot.Snapshot {
	out := b.Driver.Tick(now)
	if out.Publish {
		b.messages = append(b.messages, bagtest.Of("/drive", now, out.Message))
	}
	return out
}

func TestATenthsDriveReplaysFromItsRecordAndFromABag(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for localiser, poses := range map[string]string{"filter": "/pose_estimate", "tf": "/tf", "mocap": "/pose"} {
		t.Run(localiser, func(t *testing.T) {
			v := params.Defaults()
			must.Do(indoors(&v))
			v.CarLocaliser, v.CarSpeedReversed, v.CarImu, v.CarOdom = localiser, localiser != "tf", "g_deg", "after_command"
			world := must.Get(pilot.Load(v))
			p := must.Get(pilot.New(v, world))
			defer p.Close()
			path := filepath.Join(t.TempDir(), "record.mcap")
			recorder := must.Get(flight.Lossless(p, flight.Setup{Values: v, World: world, Kernel: p.Kernel()}, must.Get(os.Create(path))))
			b := &bagger{Driver: recorder}
			loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), b))
			for range 750 {
				loop.Step()
			}
			must.Do(recorder.Close())

			exact := run(t, path, Options{Settings: unchanged})
			if exact.DifferingTicks != 0 || exact.Commands < 650 {
				t.Errorf("%d of %d commands differ", exact.DifferingTicks, exact.Commands)
			}
			plain := run(t, bagtest.Write(t, bagtest.MCAP, b.messages...), Options{Settings: indoors})
			if want := (cartopics.Names{Pose: poses, Imu: "/imu/imu", Command: "/ackermann_cmd", Scan: "/scan", Wheels: "/odom"}); *plain.Topics != want {
				t.Errorf("read %+v", plain.Topics)
			}
			for _, r := range []*Result{exact, plain} {
				if r.Found["gyro"] != string(status.InDegrees) || warned(r, "masked") || len(r.Prediction) != 3 {
					t.Fatalf("%s: %+v", r.Source, r)
				}
				// tf's logged poses are dead reckoning between corrections, so no model can follow them closely.
				share := map[bool]float64{false: 0.5, true: 0.75}[localiser == "tf"]
				if p := r.Prediction[2]; p.Model.Position > share*p.Hold.Position || p.Model.YawRate > p.Hold.YawRate/2 || p.Model.VX > p.Hold.VX/2 {
					t.Errorf("%s: the model predicts poorly: %+v", r.Source, p)
				}
			}
		})
	}
}

func TestARealAckermannBagIsReadOrSaysWhatToSet(t *testing.T) {
	path := shareddata.Path(t, "cases/ackermann-bag/drive.db3")
	if r := run(t, path, Options{Settings: small}); !warned(r, "roboracer.yaml") {
		t.Errorf("warnings: %q", r.Warnings)
	}
	if r := run(t, path, Options{Settings: roboracer}); r.Topics.Command != "/drive" || r.Commands < 150 || len(r.Prediction) == 0 {
		t.Errorf("%+v", r)
	}
}

func TestABagsScansAreReplayedOnItsMap(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	v := params.Defaults()
	must.Do(indoors(&v))
	v.CarLidar = "true"
	world := must.Get(pilot.Load(v))
	p := must.Get(pilot.New(v, world))
	defer p.Close()
	b := &bagger{Driver: p}
	loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), b))
	for range 150 {
		loop.Step()
	}
	// The lidar falls silent for the last second.
	path := bagtest.Write(t, bagtest.MCAP, slices.DeleteFunc(b.messages, func(m bagtest.Message) bool {
		return m.Topic == "/scan" && m.LogTime > loop.Now-time.Second
	})...)
	if r := run(t, path, Options{Settings: indoors}); r.Topics.Scan != "/scan" || len(r.Faults) != 1 || r.Faults["scan_absent"] < 30 || r.Commands < 100 {
		t.Errorf("read %+v, with faults %v and %d commands", r.Topics, r.Faults, r.Commands)
	}
	for name, o := range map[string]Options{
		"none":        {Settings: indoors, Topics: cartopics.Names{Scan: "none"}},
		"open ground": {Settings: roboracer},
		"a network":   {Settings: small, Topics: cartopics.Names{Pose: "/pose_estimate"}},
	} {
		if r := run(t, path, o); r.Topics.Scan != "" || r.Faults["scan_absent"] > 0 || warned(r, "scan_unused") {
			t.Errorf("%s: read %+v, with faults %v and warnings %q", name, r.Topics, r.Faults, r.Warnings)
		}
	}
}

func TestAReportThatPlaysListsTheLaps(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	v := params.Defaults()
	must.Do(indoors(&v))
	world := must.Get(pilot.Load(v))
	p := must.Get(pilot.New(v, world))
	defer p.Close()
	b := &bagger{Driver: p}
	loop := must.Get(sim.New("physics", v, world, must.Get(sim.Start("", world.Track)), b))
	driven := must.Get(loop.Run(t.Context(), 1, func(sim.Tick) {})).Laps
	for range 20 {
		loop.Step()
	}
	page := run(t, bagtest.Write(t, bagtest.MCAP, b.messages...), Options{Settings: indoors, Film: true}).Report
	if len(page.Laps) != 1 || math.Abs(page.Laps[0]-driven[0]) > 0.1 || page.Facts[0].Label != "Best lap" {
		t.Errorf("the laps are %v, want %v; facts %v", page.Laps, driven, page.Facts)
	}
}
