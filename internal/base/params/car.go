package params

// Car describes the simulated car. The controller reads none of it.
type Car struct {
	CarGrip           float64 `param:"car.grip" default:"1" range:"0.05,2" help:"The simulated tyres' friction, as a multiple of that on the dirt track to which the car was fitted."`
	CarGripChangeTime float64 `param:"car.grip_change_time" default:"0" range:"0,1000000" unit:"s" help:"How long after its start the simulated car's grip becomes car.grip_after. 0 is never."`
	CarGripAfter      float64 `param:"car.grip_after" default:"1" range:"0.05,2" help:"The grip from car.grip_change_time on."`
	CarMass           float64 `param:"car.mass" default:"22" range:"10,60" unit:"kg" help:"The simulated car's mass. Its yaw inertia follows in proportion."`
	CarSteeringGain   float64 `param:"car.steering_gain" default:"1" range:"0.2,2" help:"How far the simulated wheels turn, as a multiple of the fitted angle."`
	CarSteeringOffset float64 `param:"car.steering_offset" default:"0" range:"-0.5,0.5" help:"Added to the steering that the simulated servo gets. Positive pulls to the right."`
	CarDelay          float64 `param:"car.delay" default:"0.01" range:"0,1" unit:"s" help:"Dead time from the simulated chassis to its actuators, rounded to 5 ms."`
	CarNeedsRunstop   bool    `param:"car.needs_runstop" default:"false" help:"The simulated chassis gives no throttle without a true on /runstop in the last 2 s, as the real one does."`
	CarPoseRate       float64 `param:"car.pose_rate" default:"200" range:"1,200" unit:"Hz" help:"How often the simulated pose is measured."`
	CarPoseDelay      float64 `param:"car.pose_delay" default:"0" range:"0,1" unit:"s" help:"How long after its stamp a simulated pose arrives, rounded up to 5 ms."`
	CarNoise          float64 `param:"car.noise" default:"1" range:"0,100" help:"Scales the noise of the simulated pose and IMU. 0 gives the truth."`
}
