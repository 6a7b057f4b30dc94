package status

import (
	"iter"
	"strconv"
)

// Verdict is how far something about the car has been confirmed.
type Verdict uint8

// The verdicts.
const (
	Unknown Verdict = iota
	Valid
	Invalid
)

func (v Verdict) String() string { return [...]string{"unknown", "valid", "invalid"}[v] }

// Check is one thing that the self-test measures.
type Check uint8

// The checks.
const (
	CheckMotor Check = iota
	CheckSpeedGain
	CheckHeading
	CheckSteeringLeft
	CheckSteeringRight
	CheckSteeringTrim
	CheckBraking
	CheckSpeedSensor
	CheckGyro
	CheckLidarYaw
	CheckLidarUp
	CheckLidarOrder
	CheckLidarStamp
	CheckScanFit
	checkCount
)

var checks = [checkCount]struct{ name, unit, advice string }{
	CheckMotor:         {"motor_direction", "1 is forward", "swap two motor wires, or negate speed_to_erpm_gain"},
	CheckSpeedGain:     {"speed_gain", "true over commanded speed", "divide speed_to_erpm_gain by this value"},
	CheckHeading:       {"heading_offset", "rad", "add this angle to the heading that the localiser gives"},
	CheckSteeringLeft:  {"steering_left", "true over commanded turn", "if negative, reverse the servo; if near 0, check its plug, horn and limits"},
	CheckSteeringRight: {"steering_right", "true over commanded turn", "if negative, reverse the servo; if near 0, check its plug, horn and limits"},
	CheckSteeringTrim:  {"steering_trim", "rad to the left", "centre the servo; on a VESC, with steering_angle_to_servo_offset"},
	CheckBraking:       {"braking", "m/s²", "if low, let the motor controller brake at a speed of 0"},
	CheckSpeedSensor:   {"speed_sensor", "measured over true speed", "check the sign and the gain of the twist and of /odom"},
	CheckGyro:          {"gyro_scale", "measured over true turn", "check the IMU's mounting and its units"},
	CheckLidarYaw:      {"lidar_yaw", "rad from straight ahead", "the scans fit the map only if turned or mirrored; correct the lidar's transform on /tf_static, or the pose's heading"},
	CheckLidarUp:       {"lidar_upright", "1 is upright, -1 upside down", "correct the lidar's transform on /tf_static"},
	CheckLidarOrder:    {"lidar_order", "1 is ascending in time, -1 descending", "set lidar_order"},
	CheckLidarStamp:    {"lidar_stamp", "s from the stamp to the middle beam", "set lidar_stamp"},
	CheckScanFit:       {"scan_fit", "share of the scan on the walls", "check the pose, the map and the lidar"},
}

func (c Check) String() string { return checks[c].name }

// Unit says what the check's value is.
func (c Check) Unit() string { return checks[c].unit }

// Advice names the setting or the wire to change if the value is wrong.
func (c Check) Advice() string { return checks[c].advice }

// AppendResult appends the verdict, the value found and, if it is invalid, what to change.
func (c Check) AppendResult(dst []byte, r Result) []byte {
	if dst = append(dst, r.Verdict.String()...); r.Verdict == Unknown {
		return dst
	}
	dst = strconv.AppendFloat(append(dst, ": "...), r.Value, 'f', 2, 64)
	if dst = append(append(append(dst, " ("...), c.Unit()...), ')'); r.Verdict == Invalid {
		dst = append(append(dst, "; "...), c.Advice()...)
	}
	return dst
}

// Result is the state of one check.
type Result struct {
	Applies bool // to this car
	Verdict Verdict
	Value   float64 // meaningless while the verdict is unknown
}

// SelfTest holds the results of the checks, which go on while driving.
type SelfTest [checkCount]Result

// All yields the checks that apply to this car.
func (t *SelfTest) All() iter.Seq2[Check, Result] {
	return func(yield func(Check, Result) bool) {
		for c, r := range t {
			if r.Applies && !yield(Check(c), r) {
				return
			}
		}
	}
}
