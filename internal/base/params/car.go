package params

// Car describes the simulated car. The controller reads none of it.
type Car struct {
	CarGrip           float64 `param:"car.grip" default:"1" range:"0.05,2" help:"The simulated tyres' friction, as a multiple of that on the dirt track to which the car was fitted, or of car.front_d and car.rear_d."`
	CarGripChangeTime float64 `param:"car.grip_change_time" default:"0" range:"0,1000000" unit:"s" help:"How long after its start the simulated car's grip becomes car.grip_after. 0 is never."`
	CarGripChangeLap  float64 `param:"car.grip_change_lap" default:"0" range:"0,1000000" help:"After how many laps, the out-lap included, the grip becomes car.grip_after. 5.5 is halfway round the sixth, and 0 is never."`
	CarGripAfter      float64 `param:"car.grip_after" default:"1" range:"0.05,2" help:"The grip from car.grip_change_time or car.grip_change_lap on."`
	CarMass           float64 `param:"car.mass" default:"22" range:"10,60" unit:"kg" help:"The simulated car's mass. Its yaw inertia follows in proportion."`
	CarSteeringGain   float64 `param:"car.steering_gain" default:"1" range:"0.2,2" help:"How far the simulated wheels turn, as a multiple of the fitted angle."`
	CarSteeringOffset float64 `param:"car.steering_offset" default:"0" range:"-0.5,0.5" help:"Added to the steering that the simulated servo gets. Positive pulls to the right."`
	CarDelay          float64 `param:"car.delay" default:"0.01" range:"0,1" unit:"s" help:"Dead time from the simulated chassis to its actuators, rounded to 5 ms."`
	CarNeedsRunstop   bool    `param:"car.needs_runstop" default:"false" help:"The simulated chassis gives no throttle without a true on /runstop in the last 2 s, as the real one does."`
	CarPoseRate       float64 `param:"car.pose_rate" default:"200" range:"1,200" unit:"Hz" help:"How often the simulated pose is measured."`
	CarPoseDelay      float64 `param:"car.pose_delay" default:"0" range:"0,1" unit:"s" help:"How long after its stamp a simulated pose arrives, rounded up to 5 ms."`
	CarNoise          float64 `param:"car.noise" default:"1" range:"0,100" help:"Scales the noise of the simulated pose and IMU. 0 gives the truth."`
	CarNoSideways     bool    `param:"car.no_sideways_speed" default:"false" help:"The simulated pose's twist has no sideways part."`

	CarTyres       string  `param:"car.tyres" default:"dirt" oneof:"dirt,pacejka" help:"Which car is simulated: the one fitted to a dirt track, or one with stiff tyres that peak, which the parameters below describe."`
	CarFrontB      float64 `param:"car.front_b" default:"9" range:"1,50" unit:"1/rad" help:"The front tyres' stiffness factor B in Pacejka's formula."`
	CarFrontC      float64 `param:"car.front_c" default:"1.5" range:"0.5,2.5" help:"Their shape factor C. Above 1, they lose grip past a peak."`
	CarFrontD      float64 `param:"car.front_d" default:"0.95" range:"0.1,2" help:"Their peak friction D."`
	CarFrontE      float64 `param:"car.front_e" default:"0.2" range:"-2,1.5" help:"Their curvature factor E."`
	CarRearB       float64 `param:"car.rear_b" default:"12" range:"1,50" unit:"1/rad" help:"The rear tyres' B."`
	CarRearC       float64 `param:"car.rear_c" default:"1.5" range:"0.5,2.5" help:"The rear tyres' C."`
	CarRearD       float64 `param:"car.rear_d" default:"1" range:"0.1,2" help:"The rear tyres' D."`
	CarRearE       float64 `param:"car.rear_e" default:"0.2" range:"-2,1.5" help:"The rear tyres' E."`
	CarFrontWeight float64 `param:"car.front_weight" default:"0.45" range:"0.2,0.8" help:"The share of the Pacejka car's weight on its front axle."`
	CarHeight      float64 `param:"car.height" default:"0.21" range:"0,0.5" help:"The height of its centre of mass, as a share of the wheelbase."`
	CarInertia     float64 `param:"car.inertia" default:"0.8" range:"0.3,2" help:"Its yaw inertia, as a share of what it would be with all the mass on the axles."`
	CarServoLag    float64 `param:"car.servo_lag" default:"0.1" range:"0,1" unit:"s" help:"The time constant of its steering."`
	CarServoRate   float64 `param:"car.servo_rate" default:"3.2" range:"0.5,50" unit:"rad/s" help:"How fast its wheels can be steered."`
	CarDrive       float64 `param:"car.drive" default:"8" range:"1,30" unit:"m/s²" help:"Its motor's greatest push, at a car.mass of 22 kg."`
	CarBrake       float64 `param:"car.brake" default:"5" range:"1,30" unit:"m/s²" help:"Its motor's greatest braking, likewise."`
	CarFrontBrake  float64 `param:"car.front_brake" default:"4" range:"0,30" unit:"m/s²" help:"Its front brake's, likewise."`
	CarMotorDrag   float64 `param:"car.motor_drag" default:"0.1" range:"0,2" unit:"1/s" help:"How much its motor holds it back, in m/s² for each m/s."`
}
