package params

// Inputs describes the car's sensors and chassis.
type Inputs struct {
	TwistFrame  string `param:"twist_frame" default:"world" oneof:"world,body" help:"The frame of the pose's linear twist: world for AutoRally, body for most other odometry."`
	ImuMounting string `param:"imu_mounting" default:"z_down" oneof:"z_down,z_up" help:"Which way the IMU's z axis points, with x forward."`
	Sender      string `param:"sender" default:"mppi_controller" help:"The name under which the chassis knows this controller."`
}
