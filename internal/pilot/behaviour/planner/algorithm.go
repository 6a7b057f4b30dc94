package planner

import (
	"math"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/plan/family"
	"dmdmpc/internal/plan/rollout"
	"dmdmpc/pkg/controller"
)

// restingSpeedScale is where the plan's speed scale settles when nothing is in the way. It lies above 0, so that its noise changes no command.
const restingSpeedScale = 0.1

// networkConfig is the member of the DMD-MPC family that plans steering and throttle.
func networkConfig(v Settings) controller.Config {
	scale := params.NoiseScale(float64(v.Horizon) * v.TimeStep)
	v.MinStd, v.MaxStd = scale*v.MinStd, scale*v.MaxStd
	noise := controller.Gaussian{
		Std:         []float64{rollout.Steering: scale * v.SteeringStd, rollout.Throttle: scale * v.ThrottleStd},
		Correlation: v.NoiseCorrelation, Smooth: v.Smoothing,
	}
	return member(v, noise, controller.AppendDefault, controller.Limits{
		Min: []float64{rollout.Steering: -v.MaxLeftSteering, rollout.Throttle: v.MinThrottle},
		Max: []float64{rollout.Steering: v.MaxRightSteering, rollout.Throttle: v.MaxThrottle},
	})
}

// physicsConfig is the member that plans offsets and speed scales.
func physicsConfig(v Settings) controller.Config {
	const widest = 4 // car lengths from the line
	noise := controller.Gaussian{
		Std:  []float64{rollout.Offset: v.OffsetStd * v.Length, rollout.SpeedScale: v.SpeedScaleStd},
		Mean: []float64{rollout.SpeedScale: restingSpeedScale}, Smooth: v.SmoothOffsets,
	}
	if !v.LearnCovariance && v.Divergence != "euclidean" { // which are defined for white noise
		noise.Correlation = math.Exp(-v.TimeStep / v.NoiseTime)
	}
	return member(v, noise, controller.RepeatLast, controller.Limits{
		Min: []float64{rollout.Offset: -widest * v.Length, rollout.SpeedScale: -1.1},
		Max: []float64{rollout.Offset: widest * v.Length, rollout.SpeedScale: 2 * restingSpeedScale},
	})
}

// member adds the settings that mean the same whatever the controls are. shift is that of shift: auto.
func member(v Settings, noise controller.Gaussian, shift controller.Shift, limits controller.Limits) controller.Config {
	if v.LearnCovariance {
		noise.LearnCovariance, noise.MinStd, noise.MaxStd = true, v.MinStd, v.MaxStd
	}
	if v.Shift != "auto" {
		shift = family.Shift(v.Shift)
	}
	limits.Squash, limits.ProblemClamps = v.Limits == "squash", true
	return controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: v.StepSize, Seed: uint64(v.Seed),
		Loss:         family.Loss(v.Loss, v.Lambda, v.EliteFraction, v.CostThreshold),
		Distribution: noise, Divergence: family.Divergence(v.Divergence), Shift: shift, Limits: limits,
	}
}
