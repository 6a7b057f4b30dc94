package params

// PhysicsNoise is the noise of the physical car's plan, which holds offsets from the racing line and from its speeds.
type PhysicsNoise struct {
	OffsetStd     float64 `param:"physics.offset_std" default:"0.33" range:"0.001,4" unit:"car lengths" help:"Standard deviation of the sampled offset from the racing line."`
	SpeedScaleStd float64 `param:"physics.speed_std" default:"0.15" range:"0.001,2" help:"Standard deviation of the sampled speed, as a share of the line's."`
	NoiseTime     float64 `param:"physics.noise_time" default:"1" range:"0,5" unit:"s" when:"learn_covariance=false, divergence!=euclidean" help:"The correlation time of a sample's noise. 0, or not applying, gives white noise."`
	SmoothOffsets bool    `param:"physics.smoothing" default:"true" help:"Pass the plan through a five-point Savitzky-Golay filter after each update."`
}

// PhysicsCost holds the weights of the physical car's rollouts. They go with a lambda of about 10.
type PhysicsCost struct {
	ClearanceWeight    float64 `param:"physics.clearance_weight" default:"400" range:"0,1000000" live:"true" help:"Weight of the squared shortfall of room beside the car, in units of clearance."`
	ContactPenalty     float64 `param:"physics.contact_penalty" default:"130" range:"0,1000000" live:"true" help:"Added once to a rollout that touches the edge, and again for each 0.1 m beyond it."`
	LateralWeight      float64 `param:"physics.lateral_weight" default:"2200" range:"0,1000000" live:"true" help:"Weight of the squared share by which sideways acceleration exceeds its limit."`
	RearSlipWeight     float64 `param:"physics.slip_weight" default:"60" range:"0,1000000" live:"true" help:"Weight of the rear tyres' squared slip, past that at which they let go."`
	OffsetWeight       float64 `param:"physics.offset_weight" default:"55" range:"0,1000000" live:"true" help:"Weight of the squared offset from the racing line, in car lengths."`
	SpeedScaleWeight   float64 `param:"physics.speed_weight" default:"200" range:"0,1000000" live:"true" help:"Weight of the squared share by which the planned speed differs from the line's."`
	LineProgressWeight float64 `param:"physics.progress_weight" default:"370" range:"0,1000000" live:"true" help:"Reward for a rollout that gets as far as the line's speeds allow."`
	OverspeedWeight    float64 `param:"physics.overspeed_weight" default:"7" range:"0,1000000" live:"true" help:"Weight of the squared m/s by which a rollout ends above the line's speed."`
	DriftWeight        float64 `param:"physics.drift_weight" default:"1" range:"0,1000000" live:"true" help:"Weight of the squared m/s at which a rollout ends moving across the line."`
}
