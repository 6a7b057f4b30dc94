package player

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

// ring is a road between circles of 3 and 5 m.
func ring() *track.Track {
	cells := make([]float32, 240*240)
	for i := range cells {
		cells[i] = float32(math.Abs(math.Hypot(float64(i%240)-119.5, float64(i/240)-119.5)/20 - 4))
	}
	return &track.Track{Map: must.Get(costmap.New(-6, -6, 20, 240, 240, cells))}
}

func newCamera(t *track.Track) *Camera { return NewCamera(new(params.Defaults()), t) }

func TestARingHasTwoRoundEdges(t *testing.T) {
	loops := Edges(ring().Map)
	if len(loops) != 2 {
		t.Fatalf("%d loops", len(loops))
	}
	for i, radius := range []float64{5, 3} {
		for _, p := range loops[i] {
			if math.Abs(r2.Norm(p)-radius) > 0.025 {
				t.Fatalf("%v is not %v m out", p, radius)
			}
		}
	}
}

func TestACircleIsFeltAsSpeedSquaredOverRadius(t *testing.T) {
	c, s := newCamera(ring()), &status.Status{Pose: status.Input{Accepted: 1}, Measured: vehicle.State{VX: 4, YawRate: 1}}
	var r row
	for i := range 100 {
		r = c.take(MomentOf(time.Duration(i)*pilot.Period, s, vehicle.Command{}))
	}
	if r[colLeft] != 40 || r[colForward] != 0 || r[colTime] != 1980 {
		t.Errorf("%v", r)
	}
}

func TestNonsenseStillMakesAFrame(t *testing.T) {
	f := Feed{Camera: newCamera(ring())}
	for i, x := range []float64{math.NaN(), math.Inf(1), -1e300} {
		s := &status.Status{Pose: status.Input{Accepted: 1, Rate: x}, Measured: vehicle.State{X: x, Yaw: x, VX: x}}
		f.Add(MomentOf(time.Duration(-i)*time.Hour, s, vehicle.Command{Steering: x}))
		if frame, ok := f.Frame(&pilot.Sight{Returns: []r2.Vec{{X: x}}}); !ok || frame.Encode(io.Discard) != nil {
			t.Errorf("no frame of %v", x)
		}
	}
}

// Noise packs worse than any drive.
func TestAnHourOfNoiseKeepsEveryTickInUnder19MB(t *testing.T) {
	if testing.Short() {
		t.Skip("packs 20 MB")
	}
	const ticks = 180_000
	noise := rand.New(rand.NewPCG(1, 2)).NormFloat64
	f := newFilm(new(params.Defaults()), ring(), func(s *pilot.Sight) {
		s.Returns = s.Returns[:0]
		for range 900 { // as many points as a scan and the rollouts have
			s.Returns = append(s.Returns, r2.Vec{X: noise(), Y: noise()})
		}
	})
	s := &status.Status{Pose: status.Input{Accepted: 1}}
	for i := range ticks {
		s.Measured = vehicle.State{X: noise() / 10, Y: noise() / 10, Yaw: noise() / 10, VX: noise()}
		f.Add(MomentOf(time.Duration(i)*pilot.Period, s, vehicle.Command{Steering: noise() / 3, Throttle: noise() / 3}))
		f.Took(time.Duration(3e6 + 1e6*noise()))
	}
	var film strings.Builder
	must.Do(f.Encode(&film))
	size := film.Len()
	t.Logf("%d bytes, with a detail every %d ticks", size, f.details.stride)
	if size > 19e6 || len(f.rows.kept) != ticks || len(f.details.kept) < 1000 {
		t.Errorf("%d bytes, %d rows, %d details", size, len(f.rows.kept), len(f.details.kept))
	}
}

func TestEveryFaultIsListedAndOneThatHasPassedSaysSo(t *testing.T) {
	present := status.SteeringSign.Set() | status.ScanAbsent.Set()
	c := conditionKey{mode: status.Stopped, reason: status.SteeringSign, present: present, faults: present | status.PoseLate.Set() | status.Runstop.Set()}.words()
	advice := map[string]string{}
	for _, f := range c.Faults {
		advice[f.Name] = f.Advice
	}
	for name, want := range map[string]string{
		"steering_sign": status.SteeringSign.Advice(), "scan_absent": status.ScanAbsent.Advice(), "pose_late": "has passed", "runstop": "stopped publishing",
	} {
		if !strings.Contains(advice[name], want) {
			t.Errorf("%s: %q", name, advice[name])
		}
	}
	if c.Tone != "bad" || c.Headline != c.Faults[0] {
		t.Errorf("%+v", c)
	}
	if c := (conditionKey{mode: status.Driving, listenOnly: true}).words(); c.State != "listening" {
		t.Errorf("a node that sends nothing is %s", c.State)
	}
}

func TestThePanelRaisesWhatIsWrongAndClaimsNothingUnknown(t *testing.T) {
	s := &status.Status{Pose: status.Input{Accepted: 1}, Measured: vehicle.State{X: 4}}
	s.SelfTest[status.CheckSteeringLeft] = status.Result{Applies: true, Verdict: status.Invalid, Value: -1}
	s.SelfTest[status.CheckSteeringTrim] = status.Result{Applies: true, Verdict: status.Valid, Value: -0.001}
	s.SelfTest[status.CheckBraking] = status.Result{Applies: true}
	s.ScanFit = status.ScanFit{Known: true, Share: 0.5, Walled: true, Low: true}
	describe := func(ground *track.Track) panel {
		c := newCamera(ground)
		c.Add(MomentOf(0, s, vehicle.Command{}))
		return c.panel()
	}
	p := describe(ring())
	for _, want := range []string{"✗ steering_left: invalid, -1.00", "✓ steering_trim: valid, 0.00", "– braking: unknown", "✓ The pose is on the track"} {
		if !strings.Contains(fmt.Sprint(p.Checks), want) {
			t.Errorf("%v lacks %q", p.Checks, want)
		}
	}
	if len(p.Alerts) != 2 || p.Alerts[1].Advice != status.CheckSteeringLeft.Advice() || p.Alerts[0].Name != "50% of the scan lies on the walls" {
		t.Errorf("the alerts are %v", p.Alerts)
	}
	openGround := &track.Track{Map: must.Get(costmap.New(-6, -6, 1, 12, 12, make([]float32, 144)))}
	if checks := fmt.Sprint(describe(openGround).Checks); strings.Contains(checks, "track") || strings.Contains(checks, "walls") {
		t.Errorf("with no map: %s", checks)
	}
}

func TestTheBestLapOutlastsTheLiveList(t *testing.T) {
	var l lapLog
	for n := 1; n <= 2000; n++ {
		l.finish(lap{Number: n, Time: 10 + math.Abs(float64(n-7)), Profile: new(profile)})
	}
	if laps := l.latest(20); len(laps) != 21 || laps[0].Number != 7 || l.done[6].Profile == nil || l.done[7].Profile != nil {
		t.Errorf("%d laps, from number %d", len(laps), laps[0].Number)
	}
}

func TestAFilmKeepsEachLineThatWasLoaded(t *testing.T) {
	lines, loaded := [2]line.Line{}, 0
	f := newFilm(new(params.Defaults()), ring(), func(s *pilot.Sight) { s.Line = &lines[loaded] })
	for i := range 100 {
		loaded = i / 50
		f.Add(MomentOf(time.Duration(i)*pilot.Period, new(status.Status), vehicle.Command{}))
	}
	if len(f.markings) != 2 || f.markings[1].Time != 1000 {
		t.Errorf("%+v", f.markings)
	}
}
