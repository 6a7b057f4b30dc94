package params

import "errors"

// Files names the model and the map.
type Files struct {
	Model   string `param:"model" path:"true" live:"prepared" when:"dynamics=network|hybrid" help:"The dynamics network (.npz), or builtin."`
	Costmap string `param:"costmap" path:"true" help:"The track's map, or builtin (the circuit), builtin:oval or builtin:indoor. topic takes the first map on /map."`
}

// Planner holds the optimiser's settings.
type Planner struct {
	Samples          int     `param:"samples" default:"1920" range:"1,65536" help:"Control sequences rolled out in each tick."`
	Iterations       int     `param:"iterations" default:"1" range:"1,100" help:"Updates of the plan in each tick, each with new samples. The work grows in proportion."`
	Horizon          int     `param:"horizon" default:"100" range:"2,1000" unit:"steps" help:"Length of the plan."`
	TimeStep         float64 `param:"time_step" default:"0.02" range:"0.005,0.1" unit:"s" help:"Duration of one step of the plan. The tick stays at 50 Hz."`
	StepSize         float64 `param:"step_size" default:"0.8" range:"0.000001,100" live:"true" help:"γ: how far the plan moves toward the weighted mean of the samples. 1 is MPPI."`
	Lambda           float64 `param:"lambda" default:"8" range:"0.000001,1000000" live:"true" when:"loss=exponential" help:"λ: the temperature of the exponential utility. Lower values trust fewer samples."`
	SteeringStd      float64 `param:"steering_std" default:"0.3" range:"0.001,2" when:"dynamics=network" see:"physics.offset_std" help:"Standard deviation of the sampled steering. A plan longer than 2 s divides it by its length over 2 s, so that its samples stay on the track."`
	ThrottleStd      float64 `param:"throttle_std" default:"0.3" range:"0.001,2" when:"dynamics=network" see:"physics.speed_std" help:"Standard deviation of the sampled throttle, which a long plan divides likewise."`
	NoiseCorrelation float64 `param:"noise_correlation" default:"0" range:"0,0.99" when:"dynamics=network" see:"physics.noise_time" help:"ρ: the correlation of a sample's noise from one step to the next."`
	Smoothing        bool    `param:"smoothing" default:"false" when:"dynamics=network" see:"physics.smoothing" help:"Pass the plan through a five-point Savitzky-Golay filter after each update."`
	MinThrottle      float64 `param:"min_throttle" default:"-1" range:"-1,0" when:"chassis=autorally" help:"The hardest rear braking that a plan may use."`
	MaxThrottle      float64 `param:"max_throttle" default:"0.45" range:"0,1" live:"true" when:"chassis=autorally" see:"max_speed" help:"The most forward throttle that is ever sent, and the most of either sign in a recovery."`
	MaxLeftSteering  float64 `param:"max_left_steering" default:"1" range:"0.05,1" help:"The share of full lock that is ever sent to the left."`
	MaxRightSteering float64 `param:"max_right_steering" default:"1" range:"0.05,1" help:"The share of full lock that is ever sent to the right."`
	Shift            string  `param:"shift" default:"auto" oneof:"auto,zero,repeat" help:"What fills the end of the shifted plan. auto is repeat with physics, and zero with a network, whose car can stall with repeat."`
	Threads          int     `param:"threads" default:"0" range:"0,256" help:"Threads for the rollouts. 0 takes all CPUs but one. The result does not depend on it."`
	Seed             int     `param:"seed" default:"1" range:"0,9007199254740991" help:"Seed of the random numbers."`
	Kernel           string  `param:"kernel" default:"auto" oneof:"auto,avx512,avx2,neon,go" help:"The instruction set of the rollouts. auto takes the widest that the CPU has."`
}

// NoiseScale multiplies steering_std and throttle_std in a plan of that many seconds. The longer a rollout
// is, the further the same noise takes it. Few samples then stay on the track, and their noise becomes the command.
func NoiseScale(duration float64) float64 { return min(2/duration, 1) }

func (p *Planner) check(v *Values) error {
	if usual := Defaults(); v.Chassis == "ackermann" && (p.MaxThrottle < usual.MaxThrottle || p.MinThrottle > usual.MinThrottle) {
		return errors.New("parameters min_throttle and max_throttle: chassis: ackermann sends a speed, so no limit on the throttle can be kept; use max_speed or max_acceleration")
	}
	if v.Dynamics == "network" && p.NoiseCorrelation > 0 && (v.LearnCovariance || v.Divergence == "euclidean") {
		return errors.New("parameter noise_correlation: must be 0 with learn_covariance or the euclidean divergence")
	}
	return nil
}

// Cost holds the terms of a rollout's cost.
type Cost struct {
	TargetSpeed     float64 `param:"target_speed" default:"5" range:"0,50" unit:"m/s" live:"true" help:"The speed to aim for. 0 brakes the car and holds it."`
	SpeedWeight     float64 `param:"speed_weight" default:"8" range:"0,1000000" live:"true" when:"dynamics=network" see:"physics.speed_weight" help:"w1: weight of the speed error."`
	SpeedExponent   int     `param:"speed_exponent" default:"2" range:"1,2" live:"true" when:"dynamics=network" help:"k: the power of the speed error."`
	TrackWeight     float64 `param:"track_weight" default:"200" range:"0,1000000" live:"true" when:"dynamics=network" see:"physics.offset_weight" help:"w2: weight of the map's value under the car."`
	SlipWeight      float64 `param:"slip_weight" default:"100" range:"0,1000000" live:"true" when:"dynamics=network" see:"physics.slip_weight" help:"w3: cost of a step that slides by more than slip_angle."`
	SlipAngle       float64 `param:"slip_angle" default:"0.6" range:"0,1.57" unit:"rad" live:"true" help:"The slip angle above which slip_weight applies. With physics, that above which the acceleration limits are lowered."`
	OffTrackPenalty float64 `param:"off_track_penalty" default:"10000" range:"0,1000000000" live:"true" when:"dynamics=network" see:"physics.contact_penalty" help:"w4: added once to a rollout that leaves the track."`
	TrackThreshold  float64 `param:"track_threshold" default:"1" range:"0.01,1000" live:"true" when:"dynamics=network or track_threshold>1" help:"A rollout has left the track once the map reaches this value 0.5 m ahead of or behind the car."`
	EdgeWeight      float64 `param:"edge_weight" default:"0" range:"0,1000000" live:"true" when:"dynamics=network" see:"physics.clearance_weight" help:"Cost of each unit by which the highest map value of a rollout exceeds edge_value."`
	EdgeValue       float64 `param:"edge_value" default:"0.85" range:"0,1000" live:"true" when:"dynamics=network, edge_weight>0" help:"The map value above which edge_weight applies."`
	ProgressWeight  float64 `param:"progress_weight" default:"0" range:"0,1000000" live:"true" when:"dynamics=network" see:"physics.progress_weight" help:"Reward for each m/s at which a rollout advances along the centerline, up to target_speed."`
	SignedSpeed     bool    `param:"signed_speed" default:"true" live:"true" when:"dynamics=network, forward_speed=false" help:"Count speed as negative while the car moves backward, so that reversing earns nothing."`
	WrongWayPenalty float64 `param:"wrong_way_penalty" default:"2000" range:"0,1000000000" live:"true" when:"dynamics=network" help:"Cost of a rollout that ends facing against the direction of the lap, and of each 5 m of the lap that it loses."`

	ForwardSpeed     bool    `param:"forward_speed" default:"false" live:"true" when:"dynamics=network" help:"Count only the speed along the car's axis, as AutoRally does."`
	SlipSquareWeight float64 `param:"slip_square_weight" default:"0" range:"0,1000000" live:"true" when:"dynamics=network" see:"physics.slip_weight" help:"Weight of the square of the slip angle, in rad."`
	TrackSlop        float64 `param:"track_slop" default:"0" range:"0,1000" live:"true" when:"dynamics=network" help:"A map value below this costs nothing."`
	Discount         float64 `param:"discount" default:"0" range:"0,1" live:"true" when:"dynamics=network" help:"Above 0, each step t from the first off the track costs off_track_penalty·discountᵗ, as in AutoRally. 0 charges the whole penalty once."`
	SteeringWeight   float64 `param:"steering_weight" default:"0" range:"0,1000000" live:"true" when:"dynamics=network" help:"Weight of the square of the steering."`
	ThrottleWeight   float64 `param:"throttle_weight" default:"0" range:"0,1000000" live:"true" when:"dynamics=network" help:"Weight of the square of the throttle."`
}
