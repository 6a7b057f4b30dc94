package localiser

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/sim/scene"
	"dmdmpc/internal/world/polyline"
	"dmdmpc/internal/world/scanmatch"
	"dmdmpc/internal/world/track"
)

const scanPeriod = 25 * time.Millisecond

// rail moves a car along a track's centre line, and gives a localiser its sensors.
type rail struct {
	*Localiser
	circuit *track.Circuit
	seen    *scene.Walls
	random  *rand.Rand
	scan    scanmatch.Scan
	now     time.Duration
	along   float64 // m
	// alter changes a beam's range.
	alter func(bearing, distance float64) float64
}

func newRail(tb testing.TB, name string, along float64) *rail {
	tb.Helper()
	if testing.Short() {
		tb.Skip("casts thousands of scans")
	}
	t, err := track.Open(name, params.Track{})
	if err != nil {
		tb.Fatal(err)
	}
	return &rail{
		Localiser: New(t.Walls()), circuit: t.Circuit, seen: scene.WallsOf(t.Map), random: rand.New(rand.NewPCG(3, 4)), along: along,
		scan:  scanmatch.Scan{Ranges: make([]float32, 271), First: -0.75 * math.Pi, Step: math.Pi / 180},
		alter: func(_, distance float64) float64 { return distance },
	}
}

func (r *rail) truth() scanmatch.Pose {
	line := r.circuit.Centerline()
	station, share := math.Modf(r.along / r.circuit.Length() * float64(len(line)))
	i := int(station)
	at, to := polyline.Between(line.At(i), line.At(i+1), share), polyline.Between(line.Tangent(i), line.Tangent(i+1), share)
	return scanmatch.Pose{X: at.X, Y: at.Y, Yaw: math.Atan2(to.Y, to.X)}
}

func (r *rail) look() {
	const reach = 10 // m
	car := r.truth()
	for i := range r.scan.Ranges {
		bearing := r.scan.First + float64(i)*r.scan.Step
		sin, cos := math.Sincos(car.Yaw + bearing)
		r.scan.Ranges[i] = 0
		if d := r.alter(bearing, r.seen.Cast(r2.Vec{X: car.X, Y: car.Y}, r2.Vec{X: cos, Y: sin}, reach)); d < reach {
			r.scan.Ranges[i] = float32(d + 0.01*r.random.NormFloat64())
		}
	}
}

// drive goes on at that speed, with wheels that read 3% high. It returns the last estimate, and the largest error of any that was Tracking.
func (r *rail) drive(speed float64, length time.Duration) (last Estimate, worst float64) {
	for end := r.now + length; r.now < end; {
		before := r.truth()
		r.now, r.along = r.now+scanPeriod, r.along+speed*scanPeriod.Seconds()
		r.Wheels(r.now, 1.03*speed)
		r.Gyro(r.now, vehicle.WrapAngle(r.truth().Yaw-before.Yaw)/scanPeriod.Seconds()+0.01)
		r.look()
		r.Scan(r.now, r.scan, scanmatch.Pose{})
		r.Search()
		if last = r.Estimate(); last.Phase == status.Tracking {
			worst = max(worst, math.Hypot(last.X-r.truth().X, last.Y-r.truth().Y))
		}
	}
	return last, worst
}

func (r *rail) expect(t *testing.T, phase status.Phase, speed float64, length time.Duration) Estimate {
	t.Helper()
	const tolerance = 0.3 // m
	e, worst := r.drive(speed, length)
	if e.Phase != phase || worst > tolerance {
		t.Fatalf("at %v: phase %d with %d hypotheses, want %d; tracked up to %.2f m out", r.now, e.Phase, e.Hypotheses, phase, worst)
	}
	return e
}

func TestFindsTheCarAnywhereOnALap(t *testing.T) {
	for along := 0.0; along < 65; along += 11 {
		r := newRail(t, "builtin:indoor", along)
		r.drive(0, time.Second)
		r.expect(t, status.Tracking, 1, 8*time.Second)
	}
}

func TestSymmetricTrackNeedsAHint(t *testing.T) {
	r := newRail(t, "builtin:oval", 10)
	if e, worst := r.drive(2, 20*time.Second); e.Phase != status.Ambiguous || e.Hypotheses != 2 || worst > 0 {
		t.Fatalf("phase %d with %d hypotheses", e.Phase, e.Hypotheses)
	}
	r.Hint(r.truth().Compose(scanmatch.Pose{X: 0.1, Y: 0.4, Yaw: -0.3}))
	r.expect(t, status.Tracking, 0, 500*time.Millisecond)
}

func TestWrongHintIsNotBelieved(t *testing.T) {
	r := newRail(t, "builtin:indoor", 40)
	r.Hint(r.truth())
	r.along = 25
	r.expect(t, status.Tracking, 1, 6*time.Second)
}

func TestFindsItselfAfterBeingCarried(t *testing.T) {
	for name, carry := range map[string]func(*rail){
		"covered": func(r *rail) {
			clear := r.alter
			r.alter = func(_, _ float64) float64 { return 0.04 }
			r.expect(t, status.Lost, 0, 500*time.Millisecond)
			r.alter = clear
		},
		"silent":   func(r *rail) { r.now += 3 * time.Second },
		"abruptly": func(r *rail) { r.along += 17; r.drive(0, 500*time.Millisecond); r.along -= 17 },
	} {
		t.Log(name)
		r := newRail(t, "builtin:indoor", 22)
		before := r.expect(t, status.Tracking, 1, 4*time.Second)
		carry(r)
		r.along += 17
		if after := r.expect(t, status.Tracking, 1, 5*time.Second); after.Epoch == before.Epoch {
			t.Error("the new pose has the old one's epoch")
		}
	}
}

func TestRivalThatHidesHalfTheScanDoesNoHarm(t *testing.T) {
	r := newRail(t, "builtin:indoor", 22)
	r.expect(t, status.Tracking, 1, 4*time.Second)
	r.alter = func(bearing, distance float64) float64 {
		if bearing > -0.3 && bearing < 2.05 {
			return min(distance, 0.45)
		}
		return distance
	}
	for range 20 {
		r.expect(t, status.Tracking, 3, 500*time.Millisecond)
	}
}

func TestUncertaintyCoversTheDriftOnALongStraight(t *testing.T) {
	r := newRail(t, "builtin", 0)
	r.Hint(r.truth())
	var deviations []float64
	for r.along < r.circuit.Length() {
		if e, worst := r.drive(5, scanPeriod); e.Phase == status.Tracking {
			if deviations = append(deviations, e.Covariance.Deviation()); worst > 3*e.Covariance.Deviation() {
				t.Fatalf("%.0f m along: %.2f m out, with a standard deviation of %.2f m", r.along, worst, e.Covariance.Deviation())
			}
		} else if deviations != nil {
			t.Fatalf("lost %.0f m along", r.along)
		}
	}
	if slices.Min(deviations) > 0.08 || slices.Max(deviations) < 0.3 {
		t.Errorf("standard deviations from %.2f to %.2f m", slices.Min(deviations), slices.Max(deviations))
	}
}

func TestNothingAllocates(t *testing.T) {
	r := newRail(t, "builtin:indoor", 22)
	if n := testing.AllocsPerRun(1, func() { r.now += time.Second; r.drive(1, 2*time.Second) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

// BenchmarkTracking is all the work for one scan of 1,081 beams, at 5 m/s.
func BenchmarkTracking(b *testing.B) {
	const speed = 5
	r := newRail(b, "builtin:indoor", 0)
	r.scan.Ranges, r.scan.Step = make([]float32, 1081), math.Pi/720
	r.Hint(r.truth())
	r.drive(0, time.Second)
	scans := make([]scanmatch.Scan, int(r.circuit.Length()/speed/scanPeriod.Seconds()))
	yawRates, stride := make([]float64, len(scans)), r.circuit.Length()/float64(len(scans))
	for i := range scans {
		before := r.truth()
		r.along += stride
		r.look()
		scans[i], yawRates[i] = r.scan, vehicle.WrapAngle(r.truth().Yaw-before.Yaw)/scanPeriod.Seconds()
		scans[i].Ranges = slices.Clone(r.scan.Ranges)
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i = (i + 1) % len(scans) {
		r.now += scanPeriod
		r.Wheels(r.now, speed)
		r.Gyro(r.now, yawRates[i])
		r.Scan(r.now, scans[i], scanmatch.Pose{})
		r.Search()
	}
	if r.Estimate().Phase != status.Tracking {
		b.Fatal("lost")
	}
}
