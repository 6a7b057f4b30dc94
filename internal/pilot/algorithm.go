package pilot

import (
	"dmdmpc/internal/params"
	"dmdmpc/internal/rollout"
	"dmdmpc/pkg/controller"
)

// controllerConfig picks the member of the DMD-MPC family that the parameters describe.
func controllerConfig(v params.Values) controller.Config {
	perDim := func(steering, throttle float64) []float64 {
		return []float64{rollout.Steering: steering, rollout.Throttle: throttle}
	}
	config := controller.Config{
		Samples: v.Samples, Horizon: v.Horizon, StepSize: v.StepSize, Seed: uint64(v.Seed),
		Loss:         controller.ExponentialUtility{Lambda: v.Lambda},
		Distribution: controller.Gaussian{Std: perDim(v.SteeringStd, v.ThrottleStd)},
		Limits:       controller.Limits{Min: perDim(-1, v.MinThrottle), Max: perDim(1, v.MaxThrottle)},
	}
	if v.Shift == "repeat" {
		config.Shift = controller.RepeatLast
	}
	return config
}
