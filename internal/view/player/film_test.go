package player

import (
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
	echoes := []r2.Vec{{X: 5.05}, {Y: -2.95}, {X: 4}, {X: 5.5}}
	if got := groundOf(ring()).onWalls(echoes); got != 0.5 {
		t.Errorf("%v of the echoes lie on the walls", got)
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
		if frame, ok := f.Frame(&pilot.Sight{Echoes: []r2.Vec{{X: x}}}); !ok || frame.Encode(io.Discard) != nil {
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
	f := newFilm(Stage{}, newCamera(ring()), func(s *pilot.Sight) {
		s.Echoes = s.Echoes[:0]
		for range 900 { // as many points as a scan and the rollouts have
			s.Echoes = append(s.Echoes, r2.Vec{X: noise(), Y: noise()})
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

func TestAFaultThatHasPassedSaysWhatIsWaitedFor(t *testing.T) {
	for _, c := range []struct {
		key    conditionKey
		passed bool
	}{
		{conditionKey{mode: status.Stopped, fault: status.PoseAbsent}, false},
		{conditionKey{mode: status.Stopping, fault: status.PoseAbsent, healthy: true}, false},
		{conditionKey{mode: status.Stopped, fault: status.PoseAbsent, healthy: true}, true},
		{conditionKey{mode: status.Stopped, fault: status.Runstop, healthy: true}, true},
		{conditionKey{mode: status.Stopped, fault: status.PoseJump, healthy: true}, false},
		{conditionKey{mode: status.Waiting, fault: status.NotStarted, healthy: true}, false},
	} {
		if got := c.key.words(); (got.Headline.Advice != c.key.fault.Advice()) != c.passed || (got.Faults != nil) == c.passed {
			t.Errorf("%+v: %+v", c.key, got)
		}
	}
	if got := (conditionKey{mode: status.Stopped, fault: status.Runstop, healthy: true}).words(); !strings.Contains(got.Headline.Advice, "stopped publishing") {
		t.Errorf("a runstop that may still be meant: %q", got.Headline.Advice)
	}
}
