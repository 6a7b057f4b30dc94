package status

// Fault is a reason not to drive.
type Fault uint8

// The faults. Those from PoseFrozen to OffMap are also why a pose is dropped.
const (
	NoFault Fault = iota
	PoseAbsent
	PoseFrozen
	PoseFuture
	PoseLate
	PoseOtherClock
	PoseOutOfOrder
	PoseNonFinite
	PoseZeroQuaternion
	PoseOtherFrame
	PoseUncertain
	PoseJump
	RollOver
	OffMap
	Runstop
	NoPath
	PlanNonFinite
	Overrun
	PoseInconsistent
	TwistFrame
	RunstopUnheard
	ChassisRunstop
	ChassisManual
	ChassisDisabled
	Held
	NotStanding
	NotStarted
	BaseAmbiguous
	ScanAbsent
	ScanFrozen
	ScanEmpty
	ScanAngles
	ScanTooLarge
	ScanStamp
	TrackBlocked
)

type notice struct{ name, advice string }

var faults = [...]notice{
	NoFault:            {"none", ""},
	PoseAbsent:         {"pose_absent", "no pose is arriving; check the estimator, the topic's name and pose_timeout"},
	PoseFrozen:         {"pose_frozen", "poses repeat their stamp, or stay in one place while the car moves"},
	PoseFuture:         {"pose_future", "poses are stamped in the future; synchronise the computers' clocks"},
	PoseLate:           {"pose_late", "poses arrive older than max_pose_age"},
	PoseOtherClock:     {"pose_other_clock", "poses are stamped by another clock; check use_sim_time"},
	PoseOutOfOrder:     {"pose_out_of_order", "the poses' stamps run backward; is there a second publisher?"},
	PoseNonFinite:      {"pose_non_finite", "poses hold NaN, infinity or a speed that no car reaches"},
	PoseZeroQuaternion: {"pose_zero_quaternion", "the poses' orientation is not a unit quaternion"},
	PoseOtherFrame:     {"pose_other_frame", "the poses' frame_id is not the map's; see map_frame"},
	PoseJump:           {"pose_jump", "the pose has jumped further than the car can move (max_pose_jump); if the new place is right, call the resume service"},
	RollOver:           {"roll_over", "the car is tilted beyond max_tilt"},
	OffMap:             {"off_map", "the pose lies outside the map; is it this track's map, in the pose's frame?"},
	Runstop:            {"runstop", "a runstop forbids motion, until its sender says true; if the sender is gone, call the resume service"},
	NoPath:             {"no_path", "every sample leaves the track; if the car is off it, put it back"},
	PlanNonFinite:      {"plan_non_finite", "no sample has a finite cost; check the model"},
	Overrun:            {"overrun", "ticks are not keeping up with 50 Hz; lower samples or horizon, or raise threads"},
	PoseUncertain:      {"pose_uncertain", "the poses' covariance says that the estimator is lost; see max_pose_std"},
	PoseInconsistent:   {"pose_inconsistent", "the pose does not move as its twist says; check the estimator, then call the resume service"},
	TwistFrame:         {"twist_frame", "the pose's twist fits its motion only in the other frame; restart with twist_frame set to the other of world and body"},
	RunstopUnheard:     {"runstop_unheard", "a runstop's publisher has not spoken yet; waiting up to 1.2 s for it"},
	ChassisRunstop:     {"chassis_runstop", "the chassis's throttle relay is open; release the hardware runstop"},
	ChassisManual:      {"chassis_manual", "the chassis is in manual mode; switch the radio to autonomous"},
	ChassisDisabled:    {"chassis_disabled", "the chassis gives no throttle without a fresh true on /runstop; start a runstop's publisher"},
	Held:               {"held", "the throttle does not move the car: it is held, the chassis is not obeying, or the pose is stuck; move it, or call the resume service"},
	NotStanding:        {"not_standing", "a person may be handling the car; it must stand level and still on the track for stand_time"},
	NotStarted:         {"not_started", "auto_start is off; call the resume service to start"},
	BaseAmbiguous:      {"base_ambiguous", "tf holds several cars; set base_frame to this one's frame"},
	ScanAbsent:         {"scan_absent", "the lidar has fallen silent for scan_timeout; check its driver, or restart with use_scan false"},
	ScanFrozen:         {"scan_frozen", "scans repeat their stamp, stay the same while the car moves, or have lost every echo at once"},
	ScanEmpty:          {"scan_empty", "scans have no beams"},
	ScanAngles:         {"scan_angles", "the scans' angle_min, angle_max and angle_increment do not fit their number of beams"},
	ScanTooLarge:       {"scan_too_large", "scans have more than 8192 beams"},
	ScanStamp:          {"scan_stamp", "scans are stamped over 0.5 s ago, in the future or out of order; check the lidar's clock and use_sim_time"},
	TrackBlocked:       {"track_blocked", "the lidar shows no gap to pass through; the car drives on when the way is clear"},
}

func (f Fault) String() string { return faults[f].name }

// Advice says what the fault means, and what to check.
func (f Fault) Advice() string { return faults[f].advice }
