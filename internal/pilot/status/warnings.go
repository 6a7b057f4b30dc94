package status

import (
	"iter"
	"strings"
)

// Warnings is a set of things that are wrong but do not stop the car.
type Warnings uint16

// The warnings.
const (
	ImuAbsent Warnings = 1 << iota
	ImuUpsideDown
	TwistFrameWrong
	SteeringSign
	SamplesShed
	Stalled
	ImuDisagrees
	Masked
	PoseSlow
	BadScans
	ScanUnused
)

var warnings = [...]notice{
	{"imu_absent", "no usable IMU message is arriving; driving on the pose alone"},
	{"imu_upside_down", "the IMU is upside down for this imu_mounting, and is ignored; set the other of z_down and z_up"},
	{"twist_frame", "the pose's twist fits its motion only in the other frame; set twist_frame to the other of world and body"},
	{"steering_sign", "the car turns the opposite way to the model; positive steering must turn right"},
	{"samples_shed", "ticks were too slow, so fewer samples are drawn; lower samples or raise threads"},
	{"stalled", "the car made no headway, and is being turned along the track at a crawl"},
	{"imu_disagrees", "the gyro does not match the turning of the pose, and is ignored; check the IMU and its units"},
	{"masked", "the car does not answer the commands, so only a crawl is asked for; hold the dead-man switch for autonomy, free the car, or raise crawl_speed if the motor does not start"},
	{"pose_slow", "poses come too seldom for pose_timeout, which stretches to 0.4 s by itself; speed the localiser up, or raise pose_timeout"},
	{"bad_scans", "bad scans are being dropped; scan_drop_reason in /diagnostics says why"},
	{"scan_unused", "scans arrive, but obstacles are NOT avoided: that needs dynamics: physics, and a map with a circuit"},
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
