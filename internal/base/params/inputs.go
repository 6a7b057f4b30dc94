package params

import (
	"fmt"
	"regexp"
)

// Inputs describes the car's sensors and chassis.
type Inputs struct {
	TwistFrame  string `param:"twist_frame" default:"world" oneof:"world,body" help:"The frame of the pose's linear twist: world for AutoRally, body for most other odometry."`
	ImuMounting string `param:"imu_mounting" default:"z_down" oneof:"z_down,z_up" help:"Which way the IMU's z axis points, with x forward."`
	Sender      string `param:"sender" default:"mppi_controller" help:"The name under which the chassis knows this controller."`
	MapFrame    string `param:"map_frame" help:"The frame_id that poses must carry. Empty takes the one that they have when the car first drives."`

	DelayCompensation bool    `param:"delay_compensation" default:"true" live:"true" help:"Plan from where the car will be when the command acts, not from where it was last measured."`
	ActuatorDelay     float64 `param:"actuator_delay" default:"0" range:"0,0.5" unit:"s" live:"true" help:"Time from sending a command until it acts, beyond what the model has learned."`
}

func (in *Inputs) check(*Values) error {
	if !senderName.MatchString(in.Sender) {
		return fmt.Errorf("parameter sender: %q cannot be part of a topic's name; use letters, digits and _, and no digit first", in.Sender)
	}
	return nil
}

var senderName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,199}$`)
