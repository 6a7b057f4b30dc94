package params

// Cartpole holds the settings of dmdmpc cartpole. The car ignores them.
type Cartpole struct {
	CartpoleRollouts       int     `param:"cartpole.rollouts" default:"10" range:"1,1000" help:"Runs of each sample through the cartpole's noisy model, on common random numbers."`
	CartpoleAverage        bool    `param:"cartpole.average" default:"true" help:"Apply the loss to each sample's mean cost, over rollouts whose noise comes in mirrored pairs. In the paper it applies to each rollout, and the noise is independent."`
	CartpoleMinProbability float64 `param:"cartpole.min_probability" default:"0.22" range:"0.000001,0.33" help:"The least probability of each force, for the discrete cartpole. The paper has no such floor."`
	CartpoleForceStd       float64 `param:"cartpole.force_std" default:"5" range:"0.01,100" unit:"N" help:"Standard deviation of the sampled force, for the continuous cartpole. The paper has 2 N."`
	CartpoleForceNoise     float64 `param:"cartpole.force_noise" default:"5" range:"0,100" unit:"N" help:"Standard deviation of the noise on the force, in the cartpole and in its model."`
	CartpoleModelLength    float64 `param:"cartpole.model_length" default:"0.346" range:"0.05,5" unit:"m" help:"The pole's length in the model. The true one is 0.326 m."`
	CartpoleApply          string  `param:"cartpole.apply" default:"mode" oneof:"mode,sample" help:"Whether the cart gets the plan's most likely force, or one drawn from it."`
}
