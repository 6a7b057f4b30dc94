package params

// Adaptation sets what is learned while driving, and the caution that the model's error buys.
type Adaptation struct {
	AdaptModel        bool    `param:"adapt_model" default:"false" when:"dynamics=network" help:"Correct the network's grip and last layer from its prediction errors."`
	AdaptDelay        bool    `param:"adapt_delay" default:"false" when:"dynamics=network" help:"Learn the actuators' delay, starting from actuator_delay: up to 0.2 s, or within 0.1 s of a longer one."`
	MarginError       float64 `param:"margin_error" default:"0" range:"0,100" unit:"m/s²" live:"true" when:"dynamics=network" help:"The prediction error at which the margin is full; it grows in proportion up to there. 0 is no margin."`
	MarginTrackWeight float64 `param:"margin_track_weight" default:"200" range:"0,1000000" live:"true" when:"dynamics=network, margin_error>0" help:"What the full margin adds to track_weight."`
	MarginWidth       float64 `param:"margin_width" default:"0.3" range:"0,0.9" live:"true" when:"dynamics=network, margin_error>0, edge_weight>0" help:"The share that the full margin takes off edge_value."`
	MarginSlip        float64 `param:"margin_slip" default:"0.5" range:"0,0.9" live:"true" when:"dynamics=network, margin_error>0" help:"The share that the full margin takes off slip_angle."`
	MarginSpeed       float64 `param:"margin_speed" default:"0.3" range:"0,0.9" live:"true" when:"dynamics=network, margin_error>0" help:"The share that the full margin takes off target_speed."`
}
