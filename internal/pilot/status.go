package pilot

import (
	"iter"
	"strings"
	"time"

	"dmdmpc/internal/vehicle"
)

// Mode is the state of the pilot's state machine.
type Mode uint8

// The pilot publishes while Driving and Stopping, and is silent otherwise.
const (
	Waiting Mode = iota
	Driving
	Stopping
	Stopped
)

func (m Mode) String() string { return [...]string{"waiting", "driving", "stopping", "stopped"}[m] }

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
	PoseJump
	RollOver
	OffMap
	Runstop
	NoPath
	PlanNonFinite
	Overrun
)

type notice struct{ name, advice string }

var faults = [...]notice{
	NoFault:            {"none", ""},
	PoseAbsent:         {"pose_absent", "no pose is arriving; check the estimator, the topic's name and pose_timeout"},
	PoseFrozen:         {"pose_frozen", "poses repeat their stamp, or their position while the car moves"},
	PoseFuture:         {"pose_future", "poses are stamped in the future; synchronise the computers' clocks"},
	PoseLate:           {"pose_late", "poses arrive older than max_pose_age"},
	PoseOtherClock:     {"pose_other_clock", "poses are stamped by another clock; check use_sim_time"},
	PoseOutOfOrder:     {"pose_out_of_order", "the poses' stamps run backward; is there a second publisher?"},
	PoseNonFinite:      {"pose_non_finite", "poses hold NaN, infinity or a speed that no car reaches"},
	PoseZeroQuaternion: {"pose_zero_quaternion", "the poses' orientation is not a unit quaternion"},
	PoseOtherFrame:     {"pose_other_frame", "the poses' frame_id is not the map's; see map_frame"},
	PoseJump:           {"pose_jump", "the pose has jumped further than the car can move; see max_pose_jump"},
	RollOver:           {"roll_over", "the car is tilted beyond max_tilt"},
	OffMap:             {"off_map", "the pose lies outside the map; is it this track's map, in the pose's frame?"},
	Runstop:            {"runstop", "a runstop forbids motion"},
	NoPath:             {"no_path", "every sample leaves the track; if the car is off it, put it back"},
	PlanNonFinite:      {"plan_non_finite", "no sample has a finite cost; check the model"},
	Overrun:            {"overrun", "ticks are not keeping up with 50 Hz; lower samples or horizon, or raise threads"},
}

func (f Fault) String() string { return faults[f].name }

// Advice says what the fault means, and what to check.
func (f Fault) Advice() string { return faults[f].advice }

// Warnings is a set of things that are wrong but do not stop the car.
type Warnings uint8

// The warnings.
const (
	ImuAbsent Warnings = 1 << iota
	ImuUpsideDown
	TwistFrame
	SteeringSign
	SamplesShed
	Stalled
	ImuDisagrees
)

var warnings = [...]notice{
	{"imu_absent", "no usable IMU message is arriving; driving on the pose alone"},
	{"imu_upside_down", "the IMU is upside down for this imu_mounting, and is ignored; set the other of z_down and z_up"},
	{"twist_frame", "the pose's twist fits its motion only in the other frame; set twist_frame to the other of world and body"},
	{"steering_sign", "the car turns the opposite way to the model; positive steering must turn right"},
	{"samples_shed", "ticks were too slow, so fewer samples are drawn; lower samples or raise threads"},
	{"stalled", "the car made no headway, and is being turned along the track at a crawl"},
	{"imu_disagrees", "the gyro does not match the turning of the pose, and is ignored; check the IMU and its units"},
}

// All yields the name of each warning in the set, with what to do about it.
func (w Warnings) All() iter.Seq2[string, string] {
	return func(yield func(name, advice string) bool) {
		for i, n := range warnings {
			if w&(1<<i) != 0 && !yield(n.name, n.advice) {
				return
			}
		}
	}
}

func (w Warnings) String() string {
	var names []string
	for name := range w.All() {
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}

func (w Warnings) when(condition bool) Warnings {
	if condition {
		return w
	}
	return 0
}

// InputStatus describes one stream of messages.
type InputStatus struct {
	Accepted, Dropped uint64
	Age               time.Duration // of the newest accepted stamp; 0 before the first
	Rate              float64       // of accepted messages, in Hz
}

// Status describes the pilot after a tick.
type Status struct {
	Mode Mode
	// Fault is what keeps the car from driving, or last did. It is NoFault while driving.
	Fault Fault
	// Healthy says that no fault is present now.
	Healthy  bool
	Warnings Warnings

	Pose, Imu InputStatus
	Frame     string        // of the poses
	Measured  vehicle.State // the last accepted pose
	State     vehicle.State // expected when the command acts

	Planned          bool // whether this tick improved the plan
	Samples          int
	OnTrack          int // samples that stayed on the track
	EffectiveSamples float64
	LeastCost        float64

	ModelError float64       // RMS error of the predicted acceleration, m/s²
	Margin     float64       // from 0 to 1
	Grip       float64       // the tyres' sideways force, as a multiple of the network's
	Delay      time.Duration // of the actuators, as set or learned
}
