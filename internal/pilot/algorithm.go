package pilot

import (
	"dmdmpc/internal/family"
	"dmdmpc/internal/params"
	"dmdmpc/internal/rollout"
	"dmdmpc/pkg/controller"
)

// controllerConfig picks the member of the DMD-MPC family that the parameters describe.
func controllerConfig(v params.Values) controller.Config {
	perDim := func(steering, throttle float64) []float64 {
		return []float64{rollout.Steering: steering, rollout.Throttle: throttle}
	}
	gaussian := controller.Gaussian{Std: perDim(v.SteeringStd, v.ThrottleStd), Correlation: v.NoiseCorrelation, Smooth: v.Smoothing}
	if v.LearnCovariance {
		gaussian.LearnCovariance, gaussian.MinStd, gaussian.MaxStd = true, v.MinStd, v.MaxStd
	}
	return controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: v.StepSize, Seed: uint64(v.Seed),
		Loss:         family.Loss(v.Loss, v.Lambda, v.EliteFraction, v.CostThreshold),
		Distribution: gaussian,
		Divergence:   family.Divergence(v.Divergence),
		Shift:        family.Shift(v.Shift),
		Limits:       controller.Limits{Min: perDim(-1, v.MinThrottle), Max: perDim(1, v.MaxThrottle), Squash: v.Limits == "squash"},
	}
}
