package params

// Racing holds what a team sets for one track and one race.
type Racing struct {
	Zones      string  `param:"zones" path:"true" live:"prepared" when:"dynamics=physics|hybrid" help:"A YAML file of areas with a speed limit, a share of the grip, no overtaking, or no entry."`
	Line       string  `param:"line" path:"true" live:"prepared" when:"dynamics=physics|hybrid" help:"A racing line to follow, in any format that tracks are read from. Its speeds, if it has them, are upper limits. costmap still gives the walls."`
	GripUseMax float64 `param:"grip_use_max" default:"0" range:"0,1" live:"true" when:"dynamics=physics|hybrid" help:"The share of the friction that a stretch may rise to from grip_use, lap by lap, while the car keeps to its line there and has room to run wide. At or below grip_use, stretches only slow down."`
	Overtake   bool    `param:"overtake" default:"true" live:"true" when:"dynamics=physics|hybrid" help:"Whether to pass cars that drive ahead. What stands still is driven round either way."`
	FollowGap  float64 `param:"follow_gap" default:"0.5" range:"0.1,20" unit:"m" live:"true" when:"dynamics=physics|hybrid" help:"The least gap from the car's nose to the car that it follows. The gap grows with the braking distance."`
}
