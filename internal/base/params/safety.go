package params

// Safety sets what counts as a fault, and how the car stops.
type Safety struct {
	PoseTimeout      float64 `param:"pose_timeout" default:"0.1" range:"0.02,2" unit:"s" live:"true" help:"The car stops when no good pose has arrived for this long."`
	MaxPoseAge       float64 `param:"max_pose_age" default:"0.25" range:"0.02,0.5" unit:"s" live:"true" help:"A pose whose stamp is older than this on arrival is dropped."`
	MaxPoseJump      float64 `param:"max_pose_jump" default:"1" range:"0.05,1000" unit:"m" live:"true" help:"A pose this far from where the car should be is dropped."`
	MaxPoseStd       float64 `param:"max_pose_std" default:"1" range:"0.01,1000000" unit:"m" live:"true" help:"A pose whose covariance gives a greater standard deviation than this is dropped: in x or y, or in rad of yaw, or in tens of m/s."`
	MaxTilt          float64 `param:"max_tilt" default:"1" range:"0.1,1.5" unit:"rad" live:"true" help:"Roll or pitch beyond this is a roll-over."`
	NoPathTimeout    float64 `param:"no_path_timeout" default:"0.5" range:"0,60" unit:"s" live:"true" help:"The car stops when every sample has left the track for this long."`
	StallTimeout     float64 `param:"stall_timeout" default:"2" range:"0,60" unit:"s" live:"true" help:"After this long without headway the car is turned along the track at a crawl, backing up if it must. 0 is never."`
	CrawlSpeed       float64 `param:"crawl_speed" default:"0.45" range:"0.3,1" unit:"m/s" when:"chassis=ackermann" help:"The speed of a recovery and of a car that is masked. Raise it if the motor does not start at that speed."`
	MaxBlindDistance float64 `param:"max_blind_distance" default:"2.5" range:"1,1000" unit:"m" live:"true" when:"chassis=ackermann" help:"With no /odom, the fault is held once the commands have asked for this distance and the pose has not moved."`
	StopRearBrake    float64 `param:"stop_rear_brake" default:"0.6" range:"0,1" live:"true" when:"chassis=autorally" help:"The negative throttle of a stop. Too much spins the car."`
	StopFrontBrake   float64 `param:"stop_front_brake" default:"0.6" range:"0.05,1" live:"true" when:"chassis=autorally" help:"The front brake of a stop. Too much leaves no grip to steer with."`
	StandTime        float64 `param:"stand_time" default:"3" range:"0,600" unit:"s" live:"true" help:"After a fault that brings a person to the car, how long it must stand level and still before it drives. 0 is for replays."`
	ChassisFlags     bool    `param:"chassis_flags" default:"true" help:"Stop while /chassisState says that the chassis is not enabled. false is for replays."`
	DeadManButton    int     `param:"dead_man_button" default:"5" range:"-1,63" when:"chassis=ackermann or dead_man_button=-1" help:"The button on /joy that must be held for the car to drive. -1 asks for none."`
	ListenOnly       bool    `param:"listen_only" default:"false" help:"Estimate, check and learn while a person drives, and publish no command."`
	OpenLoop         bool    `param:"open_loop" default:"false" help:"The car does not obey this controller, as in a replay. There is then no self-test, and the car is learned from the commands that its chassis reports."`
	Direction        string  `param:"direction" default:"either" oneof:"either,clockwise,anticlockwise" help:"The way round the circuit. either takes the way that the car first faces. A car that faces against a given direction turns round."`
	AutoStart        bool    `param:"auto_start" default:"true" help:"Drive at the first healthy pose. If false, wait for the resume service."`
	AutoResume       bool    `param:"auto_resume" default:"true" live:"true" help:"Drive on after a fault once the inputs have been healthy for 0.5 s. If false, also wait for the resume service."`
}

// RunsOpenLoop reports whether the car moves under other commands than this controller's.
func (s *Safety) RunsOpenLoop() bool { return s.OpenLoop || s.ListenOnly }
