package cartpole

import (
	"fmt"
	"slices"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/plan/family"
	"dmdmpc/pkg/controller"
)

// Defaults returns settings that keep the pole up.
func Defaults(discrete bool) params.Values {
	v := params.Defaults()
	v.Samples, v.Horizon = 1000, 50
	v.Loss, v.StepSize, v.Lambda, v.EliteFraction = "elite", 1, 1, 0.02
	if discrete {
		v.Divergence, v.StepSize = "kl_expectation", 0.5
	}
	return v
}

// parameters lists the names of the parameters that the cartpole reads.
func parameters(discrete bool) []string {
	names := []string{
		"samples", "horizon", "step_size", "loss", "lambda", "elite_fraction", "cost_threshold", "divergence", "shift",
		"seed", "threads", "cartpole.rollouts", "cartpole.average", "cartpole.force_noise", "cartpole.model_length", "cartpole.apply",
	}
	if discrete {
		return append(names, "cartpole.min_probability")
	}
	return append(names, "cartpole.force_std", "learn_covariance", "limits")
}

// Uses reports whether the cartpole reads a parameter.
func Uses(name string, discrete bool) bool { return slices.Contains(parameters(discrete), name) }

// Check refuses a setting that the cartpole would ignore.
func Check(v params.Values, discrete bool) error {
	defaults := Defaults(discrete)
	for _, p := range params.Changed(&defaults, &v) {
		if !Uses(p.Name, discrete) {
			return fmt.Errorf("parameter %s: this cartpole does not use it; it takes %s", p.Name, strings.Join(parameters(discrete), ", "))
		}
	}
	return nil
}

func controllerConfig(v params.Values, discrete bool) controller.Config {
	config := controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: v.StepSize, Seed: uint64(v.Seed),
		Loss:       family.Loss(v.Loss, v.Lambda, v.EliteFraction, v.CostThreshold),
		Divergence: family.Divergence(v.Divergence),
		Shift:      family.Shift(v.Shift),
	}
	if !v.CartpoleAverage {
		config.Rollouts = v.CartpoleRollouts
	}
	if discrete {
		config.Distribution = controller.Categorical{
			Controls: [][]float64{{0}, {-discreteForce}, {discreteForce}}, MinProbability: v.CartpoleMinProbability,
		}
		return config
	}
	config.Distribution = controller.Gaussian{Std: []float64{v.CartpoleForceStd}, LearnCovariance: v.LearnCovariance}
	config.Limits = controller.Limits{Min: []float64{-maxForce}, Max: []float64{maxForce}, Squash: v.Limits == "squash"}
	return config
}
