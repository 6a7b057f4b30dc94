package params

// Mishaps are what may be wrong with the simulated car, so that a team can rehearse its first day. The controller reads none of them.
type Mishaps struct {
	CarSteeringFault string  `param:"car.steering_fault" default:"none" oneof:"none,reversed,dead,left_only,right_only" help:"What is wrong with the simulated servo."`
	CarMotorReversed bool    `param:"car.motor_reversed" default:"false" help:"The simulated motor turns the wrong way, while /odom still says forward."`
	CarPoseYaw       float64 `param:"car.pose_yaw" default:"0" range:"-180,180" unit:"deg" help:"Added to the heading of the simulated pose, as by a motion-capture body that was defined askew. Not for tf."`
	CarPoseClock     float64 `param:"car.pose_clock" default:"0" range:"-10,10" unit:"s" help:"How far the localiser's clock is behind. Not for tf."`
	CarPoseBursts    float64 `param:"car.pose_bursts" default:"0" range:"0,1" unit:"s" help:"Poses are held back, and arrive together this often. Not for tf."`
	CarPoseUnstamped bool    `param:"car.pose_unstamped" default:"false" help:"Every pose is stamped 0. Not for tf."`
	CarDeadMan       string  `param:"car.dead_man" default:"held" oneof:"held,released,flickering,no_pad" help:"With an ackermann chassis: the simulated pad's dead-man switch. flickering lets go for 0.3 s in every 1.3 s."`
	CarAckermannCmd  bool    `param:"car.ackermann_cmd" default:"true" help:"With an ackermann chassis: the simulated multiplexer publishes /ackermann_cmd."`
	CarIncident      string  `param:"car.incident" default:"none" oneof:"none,poses_lost,localiser_stalls,localiser_restarts,servo_dies,picked_up,blocked,spun" help:"What happens at car.incident_time: poses stop for 3 s; the localiser repeats itself; it is silent for 1.5 s and then believes that the car is at the start; the servo dies; the car is carried for 3 s; it is blocked for 1 s and then lifted; or it spins to rest, facing backward."`
	CarIncidentTime  float64 `param:"car.incident_time" default:"8" range:"0,1000000" unit:"s" help:"How long after the simulated car's start that happens."`
}

// HasLidar reports whether the simulated car has one.
func (v *Values) HasLidar() bool {
	return v.CarLidar == "true" || v.CarLidar == "auto" && v.Ackermann() && v.UseScan
}
