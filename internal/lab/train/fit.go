// Package train fits AutoRally's dynamics network to recorded driving, with
// gorgonia. The node must not import it.
package train

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"dmdmpc/internal/base/interrupt"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/pkg/nnmodel"
)

// Stage is a run of Adam steps on predictions of one length.
type Stage struct {
	Horizon    int     // periods predicted from each start
	Batch      int     // starts in each step
	Iterations int     // steps
	Rate       float64 // the peak learning rate, from which it falls to 0
	Jitter     float64 // noise on the state at each start, in deviations
	// Memory is the share of the stage over which the weights are averaged before
	// they are scored. On little validation data, a lucky step could otherwise win.
	Memory float64
}

// Job says what to fit, and how.
type Job struct {
	Training, Validation []drivelog.Stretch
	From                 *nnmodel.Model   // nil starts from random weights
	Shape                Shape            // of a network that starts from random weights
	Base                 *singletrack.Car // set by AsResidual
	WithRoll             bool             // if not, the model neither reads nor predicts roll
	Mirror               bool             // also learn from the logs' mirror images
	Stages               []Stage
	Decay                float64 // pull toward From's weights, or toward 0, per unit of learning rate
	Seed                 uint64
	Progress             func(done float64, best drivelog.Error) // optional; done runs from 0 to 1
}

// Result is the model that predicted the validation data best.
type Result struct {
	Model       *nnmodel.Model
	Error       drivelog.Error // after 1 s, on the validation data
	Improved    bool           // whether training ever beat the starting weights
	Interrupted bool
}

// checksPerStage is how often a stage's model is scored on the validation data.
const checksPerStage = 10

// lastCheck is how long after an interruption the weights in hand may still be scored.
const lastCheck = 400 * time.Millisecond

// Fit runs the job. The same job gives the same weights. When ctx ends early
// it returns the best model so far, which is nil if none was scored, and no error.
func Fit(ctx context.Context, job Job) (Result, error) {
	finishing, release := interrupt.Grace(ctx, lastCheck)
	defer release()
	f, err := interrupt.Await(finishing, func() (*fitter, error) { return newFitter(job) })
	if errors.Is(err, context.Canceled) {
		return Result{Interrupted: true}, nil
	}
	if err != nil {
		return Result{}, err
	}
	err = f.keepIfBest(finishing)
	for _, stage := range job.Stages {
		if err == nil && !f.best.Interrupted {
			err = f.run(ctx, finishing, stage)
		}
	}
	if errors.Is(err, context.Canceled) {
		f.best.Interrupted, err = true, nil
	}
	return f.best, err
}

func newFitter(job Job) (*fitter, error) {
	f := &fitter{Job: job, random: rand.New(rand.NewPCG(job.Seed, 0))}
	if !holdsASecond(job.Training) || !holdsASecond(job.Validation) {
		return nil, errors.New("too little driving: training and validation each need an unbroken second in which the car moves")
	}
	if job.Mirror {
		f.Training = withMirrorImages(job.Training)
	}
	if f.scaling = newScaling(f.Training, job.WithRoll); job.From == nil {
		f.net = randomNetwork(f.scaling, job.hidden(), f.random)
		f.net.activation = job.Shape.Activation
		f.anchor = make([]float64, len(f.net.parameters))
	} else {
		f.net = networkOf(job.From, f.scaling)
		f.anchor = slices.Clone(f.net.parameters)
	}
	f.averaged = copyLayers(f.net.layers, f.scaling)
	f.averaged.activation = f.net.activation
	for _, stage := range job.Stages {
		f.work += stage.work()
	}
	return f, nil
}

func holdsASecond(stretches []drivelog.Stretch) bool {
	return slices.ContainsFunc(stretches, func(s drivelog.Stretch) bool {
		return len(s) > drivelog.Second && drivelog.MovingSeconds([]drivelog.Stretch{s}) >= 1
	})
}

func (s Stage) work() float64 { return float64(s.Horizon * s.Batch * s.Iterations) }

type fitter struct {
	Job
	scaling       scaling
	random        *rand.Rand
	net, averaged *network
	anchor        []float64
	best          Result
	work, done    float64
}

func (f *fitter) run(ctx, finishing context.Context, stage Stage) error {
	loss, err := newRolloutLoss(f.net, stage.Horizon, stage.Batch)
	if err != nil {
		return err
	}
	loss.base = f.Base
	optimiser := newAdam(f.net.parameters, loss.gradient)
	all, err := interrupt.Await(finishing, func() ([]drivelog.Stretch, error) { return windows(f.Training, stage.Horizon, f.random), nil })
	if err != nil {
		return err
	}
	batch := make([]drivelog.Stretch, stage.Batch)
	for i := range stage.Iterations {
		if f.best.Interrupted = ctx.Err() != nil; f.best.Interrupted {
			return f.keepIfBest(finishing)
		}
		for b := range batch {
			batch[b] = all[f.random.IntN(len(all))]
		}
		for at := f.net.first * stage.Batch; at < len(loss.offset); at++ {
			loss.offset[at] = stage.Jitter * f.random.NormFloat64()
		}
		if _, err := loss.evaluate(batch); err != nil {
			return err
		}
		if err := f.descend(optimiser, loss.gradient, stage.Rate*rateShape(i, stage.Iterations)); err != nil {
			return err
		}
		f.average(1 / max(stage.Memory*float64(stage.Iterations), 1))
		if (i+1)*checksPerStage/stage.Iterations > i*checksPerStage/stage.Iterations {
			if err := f.keepIfBest(finishing); err != nil {
				return err
			}
		}
		if f.done += float64(stage.Horizon * stage.Batch); f.Progress != nil {
			f.Progress(f.done/f.work, f.best.Error)
		}
	}
	return nil
}

// rateShape rises over the first twentieth of a stage, while Adam's averages
// settle, and falls to 0 along a cosine.
func rateShape(i, iterations int) float64 {
	along := (float64(i) + 0.5) / float64(iterations)
	return min(20*along, 1) * (1 + math.Cos(math.Pi*along)) / 2
}

func (f *fitter) descend(optimiser *adam, gradient []float64, rate float64) error {
	// A rollout through a spin can have a huge gradient, so only its direction counts.
	length := floats.Norm(gradient, 2)
	if !(length > 0) || math.IsInf(length, 0) {
		return nil
	}
	floats.Scale(1/length, gradient)
	for i, anchor := range f.anchor {
		f.net.parameters[i] -= rate * f.Decay * (f.net.parameters[i] - anchor)
	}
	return optimiser.step(rate)
}

func (f *fitter) average(share float64) {
	floats.Scale(1-share, f.averaged.parameters)
	floats.AddScaled(f.averaged.parameters, share, f.net.parameters)
}

func (f *fitter) keepIfBest(ctx context.Context) error {
	model, err := f.averaged.model()
	if err != nil {
		return err
	}
	score, err := interrupt.Await(ctx, func() (drivelog.Error, error) {
		if f.Base != nil {
			return scoreResidual(model, f.Base, f.Validation, drivelog.Second), nil
		}
		return Score(model, f.Validation, drivelog.Second), nil
	})
	if err != nil {
		return err
	}
	if first := f.best.Model == nil; first || f.size(score) < f.size(f.best.Error) {
		f.best.Model, f.best.Error, f.best.Improved = model, score, !first
	}
	return nil
}

// size makes one number of an error, weighing the states as the loss does.
func (f *fitter) size(e drivelog.Error) float64 {
	sum := 0.0
	for i, miss := range [states]float64{vx: e.VX, vy: e.VY, yawRate: e.YawRate} {
		sum += stateWeight[i] * miss * inverse(f.scaling.deviation[i])
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}

// Score returns the model's error after steps periods of open-loop prediction.
func Score(model *nnmodel.Model, stretches []drivelog.Stretch, steps int) drivelog.Error {
	return drivelog.Score(stretches, steps, func(stretch drivelog.Stretch, from, to int) vehicle.State {
		state := nnmodel.State(stretch[from].State)
		for _, s := range stretch[from:to] {
			state = model.Step(state, s.Steering, s.Throttle, drivelog.Period)
		}
		return vehicle.State(state)
	})
}
