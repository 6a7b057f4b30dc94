package params

import "slices"

// limits lists the parameters that restrain the car, each with its test for a change that restrains it less.
var limits = map[string]func(given, other Value) bool{
	"max_speed": higher, "max_acceleration": higher, "max_throttle": higher, "grip_use": higher, "grip_use_max": higher, "crawl_speed": higher,
	"pose_timeout": higher, "scan_timeout": higher, "no_path_timeout": higher, "max_blind_distance": higher, "lidar_range": higher,
	"max_pose_age": higher, "max_pose_jump": higher, "max_pose_std": higher, "max_tilt": higher,
	"max_left_steering": higher, "max_right_steering": higher,
	"clearance": lower, "follow_gap": lower, "stand_time": lower, "shutdown_time": lower,
	"auto_start": switchedOn, "auto_resume": switchedOn, "overtake": switchedOn,
	"use_scan": switchedOff, "wait_for_scan": switchedOff, "chassis_flags": switchedOff, "listen_only": switchedOff,
	"dead_man_button": func(given, other Value) bool { return given.Int >= 0 && other.Int < 0 },
	"zones":           func(given, other Value) bool { return given.Text != "" && other != given },
	"direction":       func(given, other Value) bool { return given.Text != "either" && other != given },
	"assume_clear": func(given, other Value) bool {
		order := []string{"never", "last_lap", "always"}
		return slices.Index(order, other.Text) > slices.Index(order, given.Text)
	},
}

func higher(given, other Value) bool      { return other.Float > given.Float }
func lower(given, other Value) bool       { return other.Float < given.Float }
func switchedOn(given, other Value) bool  { return other.Bool && !given.Bool }
func switchedOff(given, other Value) bool { return given.Bool && !other.Bool }

// Loosens reports whether the parameter is a limit on the car, and other restrains it less than given does.
func (p Param) Loosens(given, other Value) bool {
	looser, isLimit := limits[p.Name]
	return isLimit && looser(given, other)
}
