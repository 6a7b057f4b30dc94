package train

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/sim/physics"
	"dmdmpc/pkg/nnmodel"
)

// firstOrder is the log of a car whose every state follows a command with a lag.
func firstOrder(seconds int) *drivelog.Log {
	random := rand.New(rand.NewPCG(3, 4))
	stretch := make(drivelog.Stretch, seconds*drivelog.Second)
	var s drivelog.Sample
	for i := range stretch {
		if i%15 == 0 {
			s.Command = vehicle.Command{Steering: 2*random.Float64() - 1, Throttle: 0.6 * random.Float64()}
		}
		stretch[i] = s
		s.Roll += drivelog.Period * (0.2*s.YawRate - 4*s.Roll)
		s.VX += drivelog.Period * (15*s.Throttle - s.VX)
		s.VY += drivelog.Period * (-s.YawRate - 2*s.VY)
		s.YawRate += drivelog.Period * (-8*s.Steering - 4*s.YawRate)
	}
	return &drivelog.Log{Path: "lagging.csv", Stretches: []drivelog.Stretch{stretch}, HasRoll: true}
}

func smallJob(t *testing.T, iterations int, logs ...*drivelog.Log) Job {
	t.Helper()
	job, _, err := JobFor(logs, Settings{Validation: 0.15, Effort: 1, Mirror: true, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	job.Stages = []Stage{{Horizon: 1, Batch: 32, Iterations: iterations, Rate: 0.01}, {Horizon: 5, Batch: 16, Iterations: iterations / 4, Rate: 0.002}}
	return job
}

func mustFit(ctx context.Context, t *testing.T, job Job) Result {
	t.Helper()
	result, err := Fit(ctx, job)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestFitRecoversKnownDynamics(t *testing.T) {
	model := mustFit(t.Context(), t, smallJob(t, 1200, firstOrder(40))).Model
	got := model.Derivative(nnmodel.State{Roll: 0.01, VX: 4, VY: -0.2, YawRate: 0.5}, 0.2, 0.4)
	if math.Abs(got.Roll-0.06) > 0.02 || math.Abs(got.VX-2) > 0.2 || math.Abs(got.VY+0.1) > 0.2 || math.Abs(got.YawRate+3.6) > 0.3 {
		t.Errorf("rates = %+.3v, want 0.06, 2, -0.1 and -3.6", got)
	}
}

func TestSeedDecidesTheWeights(t *testing.T) {
	job := smallJob(t, 12, firstOrder(10))
	first, again := mustFit(t.Context(), t, job), mustFit(t.Context(), t, job)
	job.Seed++
	other := mustFit(t.Context(), t, job)
	if !reflect.DeepEqual(first.Model.Layers(), again.Model.Layers()) || reflect.DeepEqual(first.Model.Layers(), other.Model.Layers()) {
		t.Error("the weights do not follow the seed")
	}
}

func TestInterruptionKeepsTheBestSoFar(t *testing.T) {
	job := smallJob(t, 400, firstOrder(10))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen drivelog.Error
	steps := 0
	job.Progress = func(_ float64, best drivelog.Error) {
		if steps++; steps == 80 {
			seen = best
			cancel()
		}
	}
	result := mustFit(ctx, t, job)
	if !result.Interrupted || !result.Improved || steps != 80 || Score(result.Model, job.Validation, drivelog.Second) != seen {
		t.Errorf("%+v after %d steps; the best had been %+v", result, steps, seen)
	}
}

func TestFineTuningStartsFromTheModelAndNeverEndsWorse(t *testing.T) {
	job := smallJob(t, 100, firstOrder(10))
	job.From = mustFit(t.Context(), t, job).Model
	job.Stages = []Stage{{Horizon: 1, Batch: 8, Iterations: 5, Rate: 5}}
	result := mustFit(t.Context(), t, job)
	want := Score(job.From, job.Validation, drivelog.Second)
	if result.Improved || math.Abs(result.Error.VX-want.VX)+math.Abs(result.Error.YawRate-want.YawRate) > 1e-9 {
		t.Errorf("ruinous steps gave %+v, from %+v", result, want)
	}
}

func TestModelFromLogsWithoutRollIgnoresRoll(t *testing.T) {
	flat := firstOrder(10)
	flat.HasRoll = false
	job := smallJob(t, 20, firstOrder(10), flat)
	withRoll := mustFit(t.Context(), t, smallJob(t, 20, firstOrder(10))).Model
	for _, job.From = range []*nnmodel.Model{nil, withRoll} {
		model := mustFit(t.Context(), t, job).Model
		level := model.Derivative(nnmodel.State{VX: 4}, 0.3, 0.3)
		if leaning := model.Derivative(nnmodel.State{VX: 4, Roll: 0.3}, 0.3, 0.3); leaning != level || level.Roll != 0 {
			t.Errorf("rates are %+v when level and %+v when leaning", level, leaning)
		}
	}
}

func TestSplitHoldsOutDrivingRatherThanParking(t *testing.T) {
	stretch := make(drivelog.Stretch, 1000)
	for i := 100; i < 300; i++ {
		stretch[i].VX = 3
	}
	training, validation := split([]drivelog.Stretch{stretch[:200], stretch[200:]}, 0.25)
	if len(training) != 2 || len(training[1]) != 50 || len(validation) != 1 || &validation[0][0] != &stretch[250] {
		t.Errorf("%g s to train on and %g s to validate", drivelog.MovingSeconds(training), drivelog.MovingSeconds(validation))
	}
	if all := windows([]drivelog.Stretch{stretch}, 1, rand.New(rand.NewPCG(1, 1))); len(all) != 201+20 {
		t.Errorf("%d windows, want 201 that move and 20 that stand", len(all))
	}
}

func TestMirrorImagesAreWhatATrimmedCarWouldDo(t *testing.T) {
	drive := func(side float64) drivelog.Stretch {
		const straight = 0.08
		car, random := physics.AutoRally(), rand.New(rand.NewPCG(1, 1))
		car.Servo.Trim = -straight
		stretch := make(drivelog.Stretch, 30*drivelog.Second)
		var s physics.State
		var u vehicle.Command
		for i := range stretch {
			if i%15 == 0 { // mostly one way round, as on a track
				u = vehicle.Command{Steering: straight + side*(random.Float64()-0.7), Throttle: 0.2 + 0.15*random.Float64()}
			}
			stretch[i] = drivelog.Sample{State: s.State, Command: u}
			for range 4 {
				car.Advance(&s, u)
			}
		}
		return stretch
	}
	image := withMirrorImages([]drivelog.Stretch{drive(1)})[1]
	for i, want := range drive(-1) {
		got := image[i]
		if math.Abs(got.Steering-want.Steering) > 0.02 || math.Abs(got.YawRate-want.YawRate)+math.Abs(got.VY-want.VY)+math.Abs(got.Roll-want.Roll) > 1e-9 {
			t.Fatalf("sample %d = %+v, want %+v", i, got, want)
		}
	}
}

func TestTooLittleDrivingIsRefused(t *testing.T) {
	if _, err := Fit(t.Context(), smallJob(t, 10, firstOrder(3))); err == nil || !strings.Contains(err.Error(), "too little driving") {
		t.Errorf("error = %v", err)
	}
}

func TestRealRunHeldOut(t *testing.T) {
	if testing.Short() {
		t.Skip("trains two networks")
	}
	stock, err := nnmodel.Load(shareddata.Path(t, "autorally/autorally_nnet_09_12_2018.npz"))
	if err != nil {
		t.Fatal(err)
	}
	var logs []*drivelog.Log
	for _, run := range []string{"run5", "run6", "run8"} {
		log, err := drivelog.Read(t.Context(), shareddata.Path(t, "driving/"+run+"_50hz.csv"), drivelog.Options{})
		if err != nil {
			t.Fatal(err)
		}
		logs = append(logs, log)
	}
	heldOut := logs[1].Stretches
	want := Score(stock, heldOut, drivelog.Second)
	for from, limit := range map[*nnmodel.Model]float64{nil: 1.2, stock: 1} {
		job, _, err := JobFor(slices.Concat(logs[:1], logs[2:]), Settings{From: from, Validation: 0.15, Effort: 0.3, Mirror: true, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		got := Score(mustFit(t.Context(), t, job).Model, heldOut, drivelog.Second)
		if !(got.VX < limit*want.VX && got.VY < limit*want.VY && got.YawRate < limit*want.YawRate) {
			t.Errorf("error = %+.3v, want under %g times the stock network's %+.3v", got, limit, want)
		}
	}
}

func TestANewNetworkHasTheShapeAskedForAndFineTuningKeepsIt(t *testing.T) {
	job := smallJob(t, 300, firstOrder(10))
	job.Shape = Shape{Hidden: []int{12, 5, 7}, Activation: nnmodel.ReLU}
	first := mustFit(t.Context(), t, job)
	job.Shape, job.From = Shape{}, first.Model
	for _, r := range []Result{first, mustFit(t.Context(), t, job)} {
		if got := widthsOf(r.Model.Layers()); !slices.Equal(got, []int{6, 12, 5, 7, 4}) || r.Model.Activation() != nnmodel.ReLU || !first.Improved {
			t.Errorf("got %v with %v", got, r.Model.Activation())
		}
	}
	for _, err := range []error{
		Shape{Hidden: []int{8}}.Check(true, false), Shape{Activation: nnmodel.ReLU}.Check(false, true),
		Shape{Hidden: []int{8, 0}}.Check(false, false), Shape{Hidden: []int{513}}.Check(false, false),
	} {
		if err == nil {
			t.Error("a bad shape was accepted")
		}
	}
}
