package train

import (
	"math"
	"math/rand/v2"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/car/singletrack"
)

func TestAResidualsGradientMatchesFiniteDifferences(t *testing.T) {
	const horizon, batch, probe = 6, 4, 1e-5
	tyre := singletrack.Tyre{Compliance: 0.3, Softness: 1.5}
	car := singletrack.Car{
		Wheelbase: 0.57, Front: tyre, Rear: tyre, Roundness: 1, Grip: 1, Inertia: 0.8, Height: 0.2, SteeringGain: 0.4,
		Drive: singletrack.Drive{Gain: 8, Brake: 5, MostPush: 8},
	}
	random := rand.New(rand.NewPCG(1, 2))
	job := Job{Training: noise(random, batch, horizon+1)}.AsResidual(car)
	n := denseNetwork(random, []int{inputs, 5, states}, newScaling(job.Training, false))
	loss := must.Get(newRolloutLoss(n, horizon, batch))
	loss.base = job.Base
	at := must.Get(loss.evaluate(job.Training))
	for i, slope := range append([]float64(nil), loss.gradient...) {
		n.parameters[i] += probe
		if want := (must.Get(loss.evaluate(job.Training)) - at) / probe; !(math.Abs(slope-want) < 1e-4) {
			t.Errorf("parameter %d: %g, want %g", i, slope, want)
		}
		n.parameters[i] -= probe
	}
}
