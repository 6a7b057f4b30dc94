package params

import (
	"errors"
	"fmt"
	"regexp"
)

// Inputs describes the car's sensors and chassis.
type Inputs struct {
	Chassis     string  `param:"chassis" default:"autorally" oneof:"autorally,ackermann" help:"How the car is commanded: throttle and steering on /<sender>/chassisCommand, or speed and steering angle on /drive."`
	PoseX       float64 `param:"vehicle.pose_x" default:"0" range:"-3,3" unit:"m" help:"How far ahead of the middle of the wheelbase the pose's point is."`
	LidarX      float64 `param:"vehicle.lidar_x" default:"0" range:"-3,3" unit:"m" help:"How far ahead of the middle of the wheelbase the lidar is, unless /tf_static gives its mounting."`
	TwistFrame  string  `param:"twist_frame" default:"world" oneof:"world,body" help:"The frame of the pose's linear twist: world for AutoRally, body for most other odometry. Calibration starts from this."`
	ImuMounting string  `param:"imu_mounting" default:"z_down" oneof:"z_down,z_up" help:"Which way the IMU's z axis points, with x forward. Calibration starts from this."`
	Sender      string  `param:"sender" default:"mppi_controller" help:"The name under which the chassis knows this controller."`
	MapFrame    string  `param:"map_frame" help:"The frame_id that poses must carry. Empty takes the one that they have when the car first drives, or map in tf."`

	PoseSource    string `param:"pose_source" default:"auto" oneof:"auto,odometry,pose,tf,lidar" help:"Where poses come from: /pose_estimate, /pose, /tf, or the node's own matching of /scan to the map. auto takes the first of those topics that is published before the car drives, and for a network only the first."`
	BaseFrame     string `param:"base_frame" help:"The car's frame in tf. Empty takes base_link, base_footprint or laser, under any prefix."`
	WheelOdometry bool   `param:"wheel_odometry" default:"true" help:"With physics, also read the speed on /odom."`

	DelayCompensation bool    `param:"delay_compensation" default:"true" live:"true" help:"Plan from where the car will be when the command acts, not from where it was last measured."`
	ActuatorDelay     float64 `param:"actuator_delay" default:"0" range:"0,0.5" unit:"s" live:"true" help:"Time from sending a command until it acts, beyond what the model has learned."`
}

// Ackermann reports whether the chassis takes a speed and a steering angle.
func (in *Inputs) Ackermann() bool { return in.Chassis == "ackermann" }

func (in *Inputs) check(v *Values) error {
	if v.Dynamics == "network" && (in.PoseSource == "pose" || in.PoseSource == "tf") {
		return fmt.Errorf("parameter pose_source: %s has no twist, so it needs dynamics: physics, whose filter estimates the speeds", in.PoseSource)
	}
	if in.Ackermann() && v.Dynamics == "network" {
		return errors.New("parameter chassis: ackermann needs dynamics: physics, since a network takes a throttle")
	}
	if !senderName.MatchString(in.Sender) {
		return fmt.Errorf("parameter sender: %q cannot be part of a topic's name; use letters, digits and _, and no digit first", in.Sender)
	}
	return nil
}

var senderName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,199}$`)
