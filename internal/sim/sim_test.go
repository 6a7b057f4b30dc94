package sim

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

const radius = 10 // m

// ring is a circular track, 3 m wide.
func ring(t *testing.T) *track.Track {
	t.Helper()
	const side, perMeter = 300, 10
	cells := make([]float32, side*side)
	for i := range cells {
		x, y := (float64(i%side)+0.5)/perMeter-15, (float64(i/side)+0.5)/perMeter-15
		cells[i] = float32(math.Abs(math.Hypot(x, y)-radius) / 1.5)
	}
	grid, err := costmap.New(-15, -15, perMeter, side, side, cells)
	if err != nil {
		t.Fatal(err)
	}
	return track.FromMap(grid)
}

// The out-lap is slow and leaves the track twice; the timed laps are at 5 m/s.
func TestScoreOnACircle(t *testing.T) {
	score, angle := NewScore(ring(t), params.Defaults().Vehicle), 0.0
	for tick := 0; angle < 6*math.Pi+0.1; tick++ {
		speed, r, steering := 5.0, float64(radius), 0.05*float64(1-tick%2*2)
		if angle < 2*math.Pi-0.1 {
			speed, steering = 2, 0
		}
		if math.Abs(angle-1) < 0.2 || math.Abs(angle-3) < 0.2 {
			r += 2
		}
		score.Observe(time.Duration(tick)*pilot.Period, vehicle.State{X: r * math.Cos(angle), Y: r * math.Sin(angle), VX: speed}, vehicle.Command{Steering: steering})
		angle += speed / radius * pilot.Period.Seconds()
	}
	got := score.Result()
	if len(got.Laps) != 2 || math.Abs(got.Laps[1]-2*math.Pi*radius/5) > 0.02 || got.OffTrack != 2 ||
		got.MeanSpeed != 5 || got.MaxSpeed != 5 || math.Abs(got.SteeringStepRMS-0.1) > 1e-9 {
		t.Errorf("%+v", got)
	}
}

func TestBadStartsAreExplained(t *testing.T) {
	circle := ring(t)
	for text, want := range map[string]string{"1,2": "X,Y,YAW", "10,0,NaN": "finite", "a,0,0": `"a"`, "0,0,0": "off the track"} {
		if _, err := Start(text, circle); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func newLoop(t *testing.T, start vehicle.State, maxThrottle float64) *Loop {
	t.Helper()
	v := params.Defaults()
	v.Model, v.Costmap, v.Samples, v.Horizon, v.MaxThrottle = "builtin", "builtin:oval", 32, 50, maxThrottle
	w, err := pilot.Load(v)
	if err != nil {
		t.Fatal(err)
	}
	w.Track = ring(t)
	p, err := pilot.New(v, w)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	loop, err := New("model", v, w, start, p)
	if err != nil {
		t.Fatal(err)
	}
	return loop
}

func TestACarOffTheTrackIsPutBackAndCounted(t *testing.T) {
	loop := newLoop(t, vehicle.State{X: radius + 3, Yaw: -math.Pi / 2}, 0.4)
	result, err := loop.Run(t.Context(), 1, func(Tick) {})
	if err != nil || result.OffTrack != 1 || loop.Stops != 0 || loop.Rescues != 1 || loop.Car.State().Yaw > -4*math.Pi {
		t.Errorf("%+v, %v, %d rescues, at %+v", result, err, loop.Rescues, loop.Car.State())
	}
}

func TestACarThatCannotMoveEndsTheRun(t *testing.T) {
	if _, err := newLoop(t, vehicle.State{X: radius, Yaw: math.Pi / 2}, 0).Run(t.Context(), 1, func(Tick) {}); !errors.Is(err, ErrStuck) {
		t.Errorf("got %v", err)
	}
}
