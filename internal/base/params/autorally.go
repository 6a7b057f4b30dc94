package params

import (
	"fmt"
	"slices"
)

// AutoRallyName is a parameter of AutoRally's MPPI controller.
type AutoRallyName struct {
	Theirs string
	Ours   string // empty if there is none
	Note   string // how the values differ, or why there is none of ours
}

// AutoRallyNames serves the importer, and the error for a name that is theirs.
var AutoRallyNames = []AutoRallyName{
	{"model_path", "model", ""},
	{"map_path", "costmap", ""},
	{"hz", "time_step", "the reciprocal: time_step = 1/hz"},
	{"num_timesteps", "horizon", ""},
	{"gamma", "lambda", "the reciprocal: lambda = 1/gamma"},
	{"num_iters", "iterations", ""},
	{"steering_std", "steering_std", ""},
	{"throttle_std", "throttle_std", ""},
	{"max_throttle", "max_throttle", ""},
	{"min_throttle", "min_throttle", ""},
	{"max_steering", "max_right_steering", "a share of full lock; the car's full lock in rad is vehicle.max_steering"},
	{"min_steering", "max_left_steering", "without the minus sign"},
	{"l1_cost", "speed_exponent", "1 for true, 2 for false"},
	{"desired_speed", "target_speed", ""},
	{"speed_coefficient", "speed_weight", ""},
	{"track_coefficient", "track_weight", ""},
	{"max_slip_angle", "slip_angle", ""},
	{"slip_penalty", "slip_square_weight", ""},
	{"track_slop", "track_slop", ""},
	{"crash_coeff", "off_track_penalty", "and also slip_weight"},
	{"crash_coefficient", "off_track_penalty", "and also slip_weight"},
	{"steering_coeff", "steering_weight", "steering_coeff / (2·steering_std²)"},
	{"throttle_coeff", "throttle_weight", "throttle_coeff / (2·throttle_std²)"},
	{"boundary_threshold", "track_threshold", ""},
	{"discount", "discount", ""},

	{"pose_estimate", "", "topics are remapped: -r /pose_estimate:=TOPIC"},
	{"path_topic", "", "topics are remapped, with -r"},
	{"debug_mode", "", "dmdmpc sim --plant model drives without a car, and view shows the map"},
	{"x_pos", "", debugStart},
	{"y_pos", "", debugStart},
	{"heading", "", debugStart},
	{"optimization_stride", "", "every tick plans anew, at 50 Hz"},
	{"use_feedback_gains", "", "every tick plans anew from the latest pose, so no feedback runs between plans"},
	{"init_steering", "", zeroPlan},
	{"init_throttle", "", zeroPlan},
}

const (
	debugStart = "only the start of debug_mode; dmdmpc sim takes --start=X,Y,YAW"
	zeroPlan   = "a new step of the plan always starts at 0"
)

// FindAutoRallyName returns the row of one of their names.
func FindAutoRallyName(name string) (AutoRallyName, bool) {
	i := slices.IndexFunc(AutoRallyNames, func(n AutoRallyName) bool { return n.Theirs == name })
	if i < 0 {
		return AutoRallyName{}, false
	}
	return AutoRallyNames[i], true
}

func (n AutoRallyName) refusal() error {
	advice := "ours is " + n.Ours
	switch {
	case n.Ours == "":
		advice = "there is none here: " + n.Note
	case n.Note != "":
		advice += " (" + n.Note + ")"
	}
	return fmt.Errorf("unknown parameter %q: it is AutoRally's, and %s. dmdmpc import translates a whole launch file", n.Theirs, advice)
}
