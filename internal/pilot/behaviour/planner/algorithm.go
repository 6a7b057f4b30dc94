package planner

import (
	"dmdmpc/internal/plan/family"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/pkg/controller"
)

// networkConfig picks the member of the DMD-MPC family that the parameters describe.
func networkConfig(v Settings) controller.Config {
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
		Limits: controller.Limits{
			Min:    []float64{rollout.Steering: -1, rollout.Throttle: v.MinThrottle},
			Max:    []float64{rollout.Steering: 1, rollout.Throttle: v.MaxThrottle},
			Squash: v.Limits == "squash", ProblemClamps: true,
		},
	}
}
