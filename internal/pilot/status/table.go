package status

// faults is the one table of what each fault does, how it ends, and what to tell the user.
var faults = [FaultCount]struct {
	name     string
	reaction Reaction
	clearing Clearing
	advice   string
}{
	NoFault: {name: "none"},
	RealMux: {"real_mux", Stop, AfterDelay, "this launch is for a simulator and asks for no dead-man switch, but a real car's /ackermann_cmd is in this ROS_DOMAIN_ID; use another domain, or roboracer.launch.py for the car"},

	MotorReversed:  {"motor_reversed", Stop, OnResume, "the car moves backward when it is told to go forward; swap two motor wires or negate speed_to_erpm_gain, and call the resume service. If it really went forward, the pose's heading or its odometry is reversed, or with pose_source lidar the lidar's transform on /tf_static"},
	PoseHeading:    {"pose_heading", Stop, OnResume, "the car does not move in the direction that its pose faces; turn the localiser's or motion capture's body frame by the self-test's heading_offset, and call the resume service"},
	SteeringSign:   {"steering_sign", Stop, OnResume, "the car steers the opposite way to its command; reverse the servo (on a VESC, negate steering_angle_to_servo_gain), and call the resume service"},
	SteeringDead:   {"steering_dead", Stop, OnResume, "the steering does not turn the car, to one side or to both; check the servo's plug, power, horn and limits (servo_min, servo_max), and call the resume service"},
	SelfTestFailed: {"self_test_failed", Stop, OnResume, "the self-test could not confirm the drive, the steering and the brake; see which result is unknown, give the car 2 m of clear track, and call the resume service"},
	PickedUp:       {"picked_up", LongStop, AfterStanding, "the IMU shows that the car is being lifted or tilted; set it down on the track and let go"},

	TwistFrame:         {"twist_frame", Stop, AfterDelay, "the pose's twist fits its motion only in the other frame; restart with twist_frame set to the other of world and body"},
	BaseAmbiguous:      {"base_ambiguous", Stop, AfterDelay, "tf holds several cars; set base_frame to this one's frame"},
	PoseAbsent:         {"pose_absent", Stop, AfterDelay, "no pose is arriving; check the localiser, the topic's name, pose_source (tf for slam_toolbox and AMCL) and pose_timeout"},
	PoseFrozen:         {"pose_frozen", Stop, AfterDelay, "poses repeat their stamp, or stay in one place while the wheels or the IMU show motion; check the localiser, or free the car if its wheels are spinning"},
	PoseFuture:         {"pose_future", Stop, AfterDelay, "poses are stamped in the future; synchronise the computers' clocks"},
	PoseLate:           {"pose_late", Stop, AfterDelay, "poses arrive older than max_pose_age; synchronise the computers' clocks, or speed the localiser up"},
	PoseOtherClock:     {"pose_other_clock", Stop, AfterDelay, "poses are stamped by another clock; check use_sim_time"},
	PoseOutOfOrder:     {"pose_out_of_order", Stop, AfterDelay, "the poses' stamps run backward; check for a second publisher"},
	PoseNonFinite:      {"pose_non_finite", Stop, AfterDelay, "poses hold NaN, infinity or a speed that no car reaches; restart the localiser"},
	PoseZeroQuaternion: {"pose_zero_quaternion", Stop, AfterDelay, "the poses' orientation is not a unit quaternion; check that the localiser fills it in"},
	PoseOtherFrame:     {"pose_other_frame", Stop, AfterDelay, "the poses' frame_id is not the map's; see map_frame"},
	PoseUncertain:      {"pose_uncertain", Stop, AfterDelay, "the poses' covariance says that the localiser is lost; give it the car's pose, or see max_pose_std"},
	RollOver:           {"roll_over", FrontStop, AfterStanding, "the car is tilted beyond max_tilt; put it back on its wheels"},
	OffMap:             {"off_map", Stop, AfterStanding, "the pose lies outside the map; check that costmap is this track's map, in the pose's frame"},
	PoseJump:           {"pose_jump", Stop, AfterDelay, "the pose has jumped further than the car can move (max_pose_jump), as after a restart of the localiser; if the new place is right, call the resume service"},
	PoseInconsistent:   {"pose_inconsistent", LongStop, OnResume, "the pose does not move as the twist or the wheels say; put the car down or check the localiser, then call the resume service"},
	LocaliserStalled:   {"localiser_stalled", Stop, AfterDelay, "the localiser has stopped correcting the odometry in tf; check slam_toolbox or AMCL. The car drives on at the next correction, or at the resume service"},
	PoseMismatch:       {"pose_mismatch", Stop, AfterDelay, "the pose does not fit the map: the scans contradict it. Give the localiser the car's true pose, and check that both use the same map, and the lidar's transform on /tf_static"},

	ScanBlind:    {"scan_blind", Stop, AfterDelay, "the lidar sees nothing where the map has walls, all round or straight ahead; take its cap off, clean it, and check the driver's angle limits and the lidar's mounting"},
	ScanAbsent:   {"scan_absent", Stop, AfterDelay, "no scan is arriving; check the lidar's driver, the topic's name and scan_timeout, or restart with use_scan false to drive without a lidar"},
	ScanFrozen:   {"scan_frozen", Stop, AfterDelay, "scans repeat their stamp, or stay the same while the car moves; restart the lidar's driver"},
	ScanEmpty:    {"scan_empty", Stop, AfterDelay, "scans have no beams; restart the lidar's driver"},
	ScanAngles:   {"scan_angles", Stop, AfterDelay, "the scans' angle_min, angle_max and angle_increment do not fit their number of beams; check the driver and any scan filter"},
	ScanTooLarge: {"scan_too_large", Stop, AfterDelay, "scans have more than 8192 beams; lower the driver's resolution"},
	ScanStamp:    {"scan_stamp", Stop, AfterDelay, "scans are stamped over 0.5 s ago, in the future or out of order; check the lidar's clock and use_sim_time"},

	PoseSearching: {"pose_searching", Stop, AfterDelay, "the scans fit no place on the map, or several after a long creep; if that lasts, give initial_pose or /initialpose, and check that the map is this track's and that the lidar is uncovered and mounted as /tf_static says"},
	PoseLost:      {"pose_lost", Stop, AfterStanding, "the scans no longer fit the map at the last pose; the car searches the map, and drives on once it has found itself. /initialpose helps it"},

	Runstop:         {"runstop", Stop, AfterDelay, "a runstop forbids motion, until its sender says true; if the sender is gone, call the resume service"},
	ChassisRunstop:  {"chassis_runstop", Stop, AfterDelay, "the chassis's throttle relay is open; release the hardware runstop"},
	ChassisManual:   {"chassis_manual", Release, AfterDelay, "the chassis is in manual mode; switch the radio to autonomous"},
	ChassisDisabled: {"chassis_disabled", Stop, AfterDelay, "the chassis gives no throttle without a fresh true on /runstop; start a runstop's publisher"},

	TrackBlocked:    {"track_blocked", Stop, AfterDelay, "the lidar shows no gap to pass through; the car drives on when the way is clear"},
	NoPath:          {"no_path", Stop, AfterDelay, "every sample leaves the track; if the car is off it, put it back"},
	ExtensionFailed: {"extension_failed", Stop, OnResume, "an added cost, model or update has panicked or given NaN; the log has its error. Mend it, or call the resume service to try again"},
	PlanNonFinite:   {"plan_non_finite", Stop, AfterDelay, "no sample has a finite cost; check the model"},
	Overrun:         {"overrun", Stop, AfterDelay, "ticks are not keeping up with 50 Hz; lower samples or horizon, or raise threads"},

	SecondController: {"second_controller", Inhibit, AfterDelay, "another node is commanding on this node's command topic; stop the other"},
	Held:             {"held", LongStop, OnResume, "the car does not move when told to: it is blocked, its motor is off or does not start at crawl_speed, or the pose is stuck; move it, press the dead-man switch anew, or call the resume service"},
	NotStanding:      {"not_standing", Inhibit, AtOnce, "a person may be handling the car; it must stand level and still on the track for stand_time"},
	JoyAbsent:        {"joy_absent", Stop, AtOnce, "no /joy under 0.3 s old is arriving, so there is no dead-man switch; connect the pad, and check joy_node's autorepeat_rate and clock. dead_man_button -1 asks for no switch"},
	DeadManReleased:  {"dead_man_released", Stop, AtOnce, "hold the dead-man switch (dead_man_button on /joy) to drive"},
	RunstopUnheard:   {"runstop_unheard", Inhibit, AtOnce, "a runstop's publisher has not published yet; waiting up to 1.2 s for it"},
	NotStarted:       {"not_started", Inhibit, AtOnce, "auto_start is off; call the resume service to start"},
}
