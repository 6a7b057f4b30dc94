package params

import "errors"

// Files names the model and the map.
type Files struct {
	Model   string `param:"model" path:"true" help:"The dynamics network (.npz), or builtin."`
	Costmap string `param:"costmap" path:"true" help:"The track's map, or builtin (the circuit), builtin:oval or builtin:indoor."`
}

// Planner holds the optimiser's settings.
type Planner struct {
	Samples          int     `param:"samples" default:"1920" range:"1,65536" help:"Control sequences rolled out in each tick."`
	Horizon          int     `param:"horizon" default:"100" range:"2,1000" unit:"steps" help:"Length of the plan."`
	TimeStep         float64 `param:"time_step" default:"0.02" range:"0.005,0.1" unit:"s" help:"Duration of one step of the plan. The tick stays at 50 Hz."`
	StepSize         float64 `param:"step_size" default:"0.8" range:"0.000001,100" live:"true" help:"γ: how far the plan moves toward the weighted mean of the samples. 1 is MPPI."`
	Lambda           float64 `param:"lambda" default:"8" range:"0.000001,1000000" live:"true" help:"λ: the temperature of the exponential utility. Lower values trust fewer samples."`
	SteeringStd      float64 `param:"steering_std" default:"0.3" range:"0.001,2" help:"Standard deviation of the sampled steering."`
	ThrottleStd      float64 `param:"throttle_std" default:"0.3" range:"0.001,2" help:"Standard deviation of the sampled throttle."`
	NoiseCorrelation float64 `param:"noise_correlation" default:"0" range:"0,0.99" help:"ρ: the correlation of a sample's noise from one step to the next."`
	Smoothing        bool    `param:"smoothing" default:"false" help:"Pass the plan through a five-point Savitzky-Golay filter after each update."`
	MinThrottle      float64 `param:"min_throttle" default:"-1" range:"-1,0" help:"The hardest rear braking that a plan may use."`
	MaxThrottle      float64 `param:"max_throttle" default:"0.45" range:"0,1" help:"The most forward throttle that is ever sent, and the most of either sign in a recovery."`
	Shift            string  `param:"shift" default:"zero" oneof:"zero,repeat" help:"What fills the end of the shifted plan. With repeat the tail wanders and the car can stall."`
	Threads          int     `param:"threads" default:"0" range:"0,256" help:"Threads for the rollouts. 0 takes all CPUs but one. The result does not depend on it."`
	Seed             int     `param:"seed" default:"1" range:"0,9007199254740991" help:"Seed of the random numbers."`
	Kernel           string  `param:"kernel" default:"auto" oneof:"auto,avx512,avx2,neon,go" help:"The instruction set of the rollouts. auto takes the widest that the CPU has."`
}

func (p *Planner) check(v *Values) error {
	if p.NoiseCorrelation > 0 && (v.LearnCovariance || v.Divergence == "euclidean") {
		return errors.New("parameter noise_correlation: must be 0 with learn_covariance or the euclidean divergence")
	}
	return nil
}

// Cost holds the terms of a rollout's cost.
type Cost struct {
	TargetSpeed     float64 `param:"target_speed" default:"5" range:"0,50" unit:"m/s" live:"true" help:"The speed to aim for. 0 brakes the car and holds it."`
	SpeedWeight     float64 `param:"speed_weight" default:"8" range:"0,1000000" live:"true" help:"w1: weight of the speed error."`
	SpeedExponent   int     `param:"speed_exponent" default:"2" range:"1,2" live:"true" help:"k: the power of the speed error."`
	TrackWeight     float64 `param:"track_weight" default:"200" range:"0,1000000" live:"true" help:"w2: weight of the map's value under the car."`
	SlipWeight      float64 `param:"slip_weight" default:"100" range:"0,1000000" live:"true" help:"w3: cost of a step that slides by more than slip_angle."`
	SlipAngle       float64 `param:"slip_angle" default:"0.6" range:"0,1.57" unit:"rad" live:"true" help:"The slip angle above which slip_weight applies."`
	OffTrackPenalty float64 `param:"off_track_penalty" default:"10000" range:"0,1000000000" live:"true" help:"w4: added once to a rollout that leaves the track."`
	TrackThreshold  float64 `param:"track_threshold" default:"1" range:"0.01,1000" live:"true" help:"A rollout has left the track once the map reaches this value 0.5 m ahead of or behind the car."`
	EdgeWeight      float64 `param:"edge_weight" default:"0" range:"0,1000000" live:"true" help:"Cost of each unit by which the highest map value of a rollout exceeds edge_value."`
	EdgeValue       float64 `param:"edge_value" default:"0.85" range:"0,1000" live:"true" help:"The map value above which edge_weight applies."`
	ProgressWeight  float64 `param:"progress_weight" default:"0" range:"0,1000000" live:"true" help:"Reward for each m/s at which a rollout advances along the centerline, up to target_speed."`
	SignedSpeed     bool    `param:"signed_speed" default:"true" live:"true" help:"Count speed as negative while the car moves backward, so that reversing earns nothing."`
	WrongWayPenalty float64 `param:"wrong_way_penalty" default:"2000" range:"0,1000000000" live:"true" help:"Cost of a rollout that ends facing against the direction of the lap, and of each 5 m of the lap that it loses."`
}
