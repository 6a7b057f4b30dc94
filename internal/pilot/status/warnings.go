package status

import (
	"iter"
	"strings"
)

// Warnings is a set of things that are wrong but do not stop the car.
type Warnings uint32

// The warnings.
const (
	ImuAbsent Warnings = 1 << iota
	ImuUpsideDown
	SteeringTrim
	SpeedGain
	SamplesShed
	Stalled
	ImuDisagrees
	Masked
	PoseSlow
	BadScans
	TicksMissed
	LidarMounting
	MapOffset
	PoseAmbiguous
)

var warnings = [...]struct{ name, advice string }{
	{"imu_absent", "no usable IMU message is arriving; driving on the pose alone"},
	{"imu_upside_down", "the IMU is upside down for this imu_mounting, and is ignored until the car has turned; set the other of z_down and z_up"},
	{"steering_trim", "the car pulls to one side with the steering centred; this is allowed for, but leaves less lock. Centre the servo (on a VESC, with steering_angle_to_servo_offset)"},
	{"speed_gain", "the car's true speed is far from the commanded one; this is allowed for. Divide speed_to_erpm_gain by the self-test's speed_gain"},
	{"samples_shed", "ticks were too slow, so fewer samples are drawn; lower samples or raise threads"},
	{"stalled", "the car made no headway, and is being turned along the track at a crawl"},
	{"imu_disagrees", "the gyro does not match the turning of the pose, and is ignored; check the IMU and its units"},
	{"masked", "the car is not obeying this node; let go of the joystick or hold the dead-man switch for autonomy, free the car, or raise crawl_speed if the motor does not start"},
	{"pose_slow", "poses come too seldom for pose_timeout; speed the localiser up, or raise pose_timeout"},
	{"bad_scans", "bad scans are being dropped; scan_drop_reason in /diagnostics says why"},
	{"ticks_missed", "the computer misses ticks, so the car drives more slowly; close other programs, or allow the node a real-time priority"},
	{"lidar_mounting", "the scans fit the map only if turned or mirrored; publish the lidar's true mounting on /tf_static, or correct the pose. The self-test's lidar_yaw and lidar_upright give the mounting in use"},
	{"map_offset", "the scans fit the map a little way from the pose, which is shifted there; check that the localiser and costmap use the same map and origin"},
	{"pose_ambiguous", "the scans fit more than one place on the map, so the car creeps until they fit one; on a symmetric track give initial_pose or /initialpose"},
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

// When returns w if the condition holds, and else no warning.
func (w Warnings) When(condition bool) Warnings {
	if condition {
		return w
	}
	return 0
}
