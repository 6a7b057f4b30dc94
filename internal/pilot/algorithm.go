package pilot

import (
	"dmdmpc/internal/family"
	"dmdmpc/internal/params"
	"dmdmpc/internal/rollout"
	"dmdmpc/pkg/controller"
)

// controllerConfig picks the member of the DMD-MPC family that the parameters describe.
func controllerConfig(v params.Values) controller.Config {
	std := []float64{rollout.Steering: v.SteeringStd, rollout.Throttle: v.ThrottleStd}
	gaussian := controller.Gaussian{Std: std, Correlation: v.NoiseCorrelation, Smooth: v.Smoothing}
	if v.LearnCovariance {
		gaussian.LearnCovariance, gaussian.MinStd, gaussian.MaxStd = true, v.MinStd, v.MaxStd
	}
	return controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: v.StepSize, Seed: uint64(v.Seed),
		Loss:         family.Loss(v.Loss, v.Lambda, v.EliteFraction, v.CostThreshold),
		Distribution: gaussian,
		Divergence:   family.Divergence(v.Divergence),
		Shift:        family.Shift(v.Shift),
		Limits:       rollout.Limits(v),
	}
}
