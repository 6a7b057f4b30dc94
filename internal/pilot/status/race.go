package status

// Race says what holds the car back, and how it fares among other cars.
type Race struct {
	Limit     SpeedLimit // what limits the speed on this tick
	Following bool       // whether a car ahead does
	NoPass    NoPass     // why that car is not being passed
	Passes    int        // cars passed so far
}

// SpeedLimit is what limits the speed. Braking for something ahead counts as that thing.
type SpeedLimit uint8

// The limits.
const (
	LimitUnknown SpeedLimit = iota // the car is not driven along a racing line
	LimitGrip
	LimitMaxSpeed
	LimitTargetSpeed
	LimitZone
	LimitLine
	LimitRival
	LimitObstacle
	LimitSight
	LimitPose
	LimitMargin
	LimitMotor
	SpeedLimits // how many there are
)

var speedLimits = [SpeedLimits]struct{ name, setting string }{
	LimitUnknown:     {"unknown", ""},
	LimitGrip:        {"grip", "grip_use, max_acceleration"},
	LimitMaxSpeed:    {"max_speed", "max_speed"},
	LimitTargetSpeed: {"target_speed", "target_speed"},
	LimitZone:        {"zone", "zones"},
	LimitLine:        {"line_speed", "line"},
	LimitRival:       {"rival", "overtake, follow_gap"},
	LimitObstacle:    {"obstacle", "clearance"},
	LimitSight:       {"sight", "assume_clear, lidar_range"},
	LimitPose:        {"pose_quality", "pose_source"},
	LimitMargin:      {"tracking_error", "clearance"},
	LimitMotor:       {"acceleration", ""},
}

func (l SpeedLimit) String() string { return speedLimits[l].name }

// Setting names the parameters that move the limit, if any do.
func (l SpeedLimit) Setting() string { return speedLimits[l].setting }

// NoPass is why the car stays behind another.
type NoPass uint8

// The reasons. The zero value is that there is nothing to pass, or that a pass is under way.
const (
	NoPassOff NoPass = iota + 1
	NoPassZone
	NoPassRoom
	NoPassSpeed
	NoPassErratic
)

func (n NoPass) String() string {
	return [...]string{
		0:             "",
		NoPassOff:     "overtake is false",
		NoPassZone:    "a zone forbids overtaking",
		NoPassRoom:    "the road leaves no room",
		NoPassSpeed:   "the other car is too fast",
		NoPassErratic: "the other car does not hold its line",
	}[n]
}
