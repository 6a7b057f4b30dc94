package cartpole

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dmdmpc/pkg/controller"
)

// Newton's laws for the two masses: momentum grows by the force, and energy by its work.
func TestDynamicsConserveMomentumAndEnergy(t *testing.T) {
	totals := func(s state) (momentum, energy float64) {
		tipX, tipY := s.velocity+poleLength*s.spin*math.Cos(s.angle), poleLength*s.spin*math.Sin(s.angle)
		return cartMass*s.velocity + poleMass*tipX,
			cartMass*s.velocity*s.velocity/2 + poleMass*((tipX*tipX+tipY*tipY)/2-gravity*poleLength*math.Cos(s.angle))
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		s, force := state{0, 4 * random.NormFloat64(), random.NormFloat64(), 5 * random.NormFloat64()}, 10*random.NormFloat64()
		next := s.step(force, poleLength)
		const part = 1e-5 // of the Euler step, each way
		along := func(f float64) state {
			return state{0, s.angle + f*(next.angle-s.angle), s.velocity + f*(next.velocity-s.velocity), s.spin + f*(next.spin-s.spin)}
		}
		p0, e0 := totals(along(-part))
		p1, e1 := totals(along(part))
		if push, power := (p1-p0)/(2*part*timeStep), (e1-e0)/(2*part*timeStep); math.Abs(push-force) > 1e-6 || math.Abs(power-force*s.velocity) > 1e-6 {
			t.Fatalf("at %+v with %g N: %g N and %g W", s, force, push, power)
		}
	}
}

func TestCostIsThePapers(t *testing.T) {
	for s, want := range map[state]float64{
		{0, math.Pi, 0, 0}:         0,
		{2, math.Pi + 0.2, 3, -1}:  40 + 20 + 9 + 15,
		{0, math.Pi - 0.22, 0, 0}:  24.2 + 1000,
		{0, -math.Pi - 0.22, 0, 0}: 24.2 + 1000,
	} {
		if got := s.cost(); math.Abs(got-want) > 1e-9 {
			t.Errorf("%+v costs %g, want %g", s, got, want)
		}
	}
}

func TestTheKernelEqualsItsTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{1, 7, 8, 9, 100, blockSize} {
		var fast block
		forces := make([]float32, n)
		for _, row := range [][]float32{fast.position[:], fast.angle[:], fast.velocity[:], fast.spin[:], fast.cost[:], forces} {
			for i := range row {
				row[i] = float32(4 * random.NormFloat64())
			}
		}
		plain := fast
		for range 20 {
			advance(&fast, forces, 1.5, 0.346)
			advanceGo(&plain, 0, forces, 1.5, 0.346)
		}
		if fast != plain {
			t.Errorf("%d samples: the bits differ", n)
		}
	}
}

type spy func(batch *controller.Batch, costs []float32)

func (s spy) Costs(batch *controller.Batch, costs []float32) { s(batch, costs) }

func TestRolloutsMatchTheFloat64Cartpole(t *testing.T) {
	for _, average := range []bool{false, true} {
		v := Defaults(false)
		v.Samples, v.Horizon, v.CartpoleRollouts, v.CartpoleAverage = blockSize+11, 20, 4, average
		c, err := controller.New(controllerConfig(v, false))
		if err != nil {
			t.Fatal(err)
		}
		m, rollouts := newModel(v.Cartpole), 0
		m.from = state{1, -7.5, -2, 3}
		c.Update(spy(func(batch *controller.Batch, costs []float32) {
			m.Costs(batch, costs)
			rollouts += m.averaged
			for i, got := range costs {
				want := 0.0
				for k, sign := range []float64{1, -1, 1, -1}[:m.averaged] {
					s, noise := m.from, rand.New(rand.NewPCG(batch.ModelSeed(), uint64(k/2)))
					for step := range v.Horizon {
						want += s.cost()
						s = s.step(batch.At(i, step, 0)+sign*5*noise.NormFloat64(), 0.346)
					}
					want += s.cost()
				}
				if want /= float64(m.averaged); math.Abs(float64(got)/want-1) > 1e-3 {
					t.Fatalf("sample %d costs %g, want %g", i, got, want)
				}
			}
		}))
		if rollouts != 4 {
			t.Errorf("%d rollouts of each sample, want 4", rollouts)
		}
	}
}

func TestDefaultsEndBalanced(t *testing.T) {
	if testing.Short() {
		t.Skip("twenty full episodes")
	}
	for _, discrete := range []bool{false, true} {
		v, balanced := Defaults(discrete), 0
		for v.Seed = 1; v.Seed <= 10; v.Seed++ {
			episode, err := Run(t.Context(), v, discrete)
			if err != nil {
				t.Fatal(err)
			}
			if episode.Balanced {
				balanced++
			}
		}
		if balanced < 9 {
			t.Errorf("discrete %t: %d of 10 end balanced", discrete, balanced)
		}
	}
}

// One sample tells the controller nothing, so it applies no force.
func TestAnIdleCartpoleHangs(t *testing.T) {
	v := Defaults(false)
	v.Samples, v.Horizon, v.CartpoleForceNoise = 1, 2, 0
	episode, err := Run(t.Context(), v, false)
	if want := 500 * (500*math.Pi*math.Pi + 1000); err != nil || episode.Balanced || math.Abs(episode.Cost/want-1) > 1e-12 {
		t.Errorf("%+v, %v; want the cost %g", episode, err, want)
	}
}

func TestEpisodesRepeatAndEachSettingCounts(t *testing.T) {
	for discrete, settings := range map[bool][]string{
		false: {"seed=2", "cartpole.apply=sample", "cartpole.average=false", "cartpole.model_length=0.5", "cartpole.force_std=2",
			"limits=squash", "learn_covariance=true", "shift=repeat", "loss=expected", "cartpole.force_noise=100"},
		true: {"cartpole.apply=sample", "cartpole.min_probability=0.01", "divergence=fisher"},
	} {
		var costs []float64
		for _, setting := range append([]string{"seed=1", "seed=1"}, settings...) {
			v := Defaults(discrete)
			v.Samples, v.Horizon, v.CartpoleRollouts, v.EliteFraction = 16, 10, 2, 0.3
			name, text, _ := strings.Cut(setting, "=")
			err := errors.Join(v.Set(name, text), Check(v, discrete))
			episode, runErr := Run(t.Context(), v, discrete)
			if err != nil || runErr != nil || !(episode.Cost <= episodeSteps*worstStep) || slices.Contains(costs, episode.Cost) != (len(costs) == 1) {
				t.Errorf("%s: cost %g after %v; %v, %v", setting, episode.Cost, costs, err, runErr)
			}
			costs = append(costs, episode.Cost)
		}
	}
}

func TestIgnoredSettingsAreRefused(t *testing.T) {
	v := Defaults(true)
	v.LearnCovariance = true
	if err := Check(v, true); err == nil || !strings.Contains(err.Error(), "learn_covariance") {
		t.Errorf("got %v", err)
	}
}

func TestRunCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, Defaults(false), false); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
