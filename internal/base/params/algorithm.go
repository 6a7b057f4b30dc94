package params

import (
	"errors"
	"fmt"
)

// Algorithm picks the member of the DMD-MPC family.
type Algorithm struct {
	Loss            string  `param:"loss" default:"exponential" oneof:"exponential,elite,threshold,expected" help:"What an update minimises: the exponential utility (MPPI), the probability of low cost by elite_fraction (CEM) or by cost_threshold, or the expected cost, which needs a far smaller step_size."`
	EliteFraction   float64 `param:"elite_fraction" default:"0.05" range:"0.000001,0.99" live:"true" when:"loss=elite" help:"The share of the rollouts, cheapest first, that the plan moves toward."`
	CostThreshold   float64 `param:"cost_threshold" default:"200" range:"-1000000000,1000000000" live:"true" when:"loss=threshold" help:"The plan moves toward the rollouts that cost no more than this, and stays if there are none. With physics a good rollout costs about -300."`
	Divergence      string  `param:"divergence" default:"kl_natural" oneof:"kl_natural,kl_expectation,euclidean,fisher" when:"learn_covariance=true or divergence=euclidean" help:"What keeps an update near the old plan. Without learn_covariance only euclidean differs: it divides the step by the variance."`
	LearnCovariance bool    `param:"learn_covariance" default:"false" help:"Learn a full covariance for each step of the plan, starting from the standard deviations of the noise."`
	MinStd          float64 `param:"min_std" default:"0.15" range:"0.0001,2" when:"learn_covariance=true" help:"The least standard deviation in any direction."`
	MaxStd          float64 `param:"max_std" default:"0.6" range:"0.001,10" when:"learn_covariance=true" help:"The greatest standard deviation in any direction."`
	Limits          string  `param:"limits" default:"clamp" oneof:"clamp,squash" help:"How a control is kept within its limits: cut off at them, or bent into them by a tanh-like curve."`
}

func (a Algorithm) check(v *Values) error {
	names, first, second := "steering_std and throttle_std", v.SteeringStd, v.ThrottleStd
	if v.Dynamics != "network" {
		names, first, second = "physics.offset_std (in m) and physics.speed_std", v.OffsetStd*v.Length, v.SpeedScaleStd
	}
	least, greatest := min(first, second), max(first, second)
	switch {
	case a.LearnCovariance && (a.MinStd > least || a.MaxStd < greatest):
		return fmt.Errorf("parameters min_std and max_std: %g to %g must enclose %s, %g to %g",
			a.MinStd, a.MaxStd, names, least, greatest)
	case a.Limits == "squash" && v.Dynamics == "network" && v.MinThrottle == v.MaxThrottle:
		return errors.New("parameter limits: squash needs min_throttle below max_throttle")
	}
	return nil
}
