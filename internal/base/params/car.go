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
	CarSteeringPlay   float64 `param:"car.steering_play" default:"0" range:"0,0.3" unit:"rad" help:"How far the simulated servo can turn each way before the wheels follow."`
	CarDelay          float64 `param:"car.delay" default:"0.01" range:"0,1" unit:"s" help:"Dead time from the simulated chassis to its actuators, rounded to 5 ms."`
	CarNeedsRunstop   bool    `param:"car.needs_runstop" default:"false" help:"The simulated chassis gives no throttle without a true on /runstop in the last 2 s, as the real one does."`
	CarPoseRate       float64 `param:"car.pose_rate" default:"200" range:"1,200" unit:"Hz" help:"How often the simulated pose is measured."`
	CarPoseDelay      float64 `param:"car.pose_delay" default:"0" range:"0,1" unit:"s" help:"How long after its stamp a simulated pose arrives, rounded up to 5 ms."`
	CarNoise          float64 `param:"car.noise" default:"1" range:"0,100" help:"Scales the noise of the simulated pose and IMU. 0 gives the truth."`
	CarNoSideways     bool    `param:"car.no_sideways_speed" default:"false" help:"The simulated pose's twist has no sideways part."`

	CarTyres       string  `param:"car.tyres" default:"dirt" oneof:"dirt,pacejka" help:"Which car is simulated: the one fitted to a dirt track, or one with stiff tyres that peak, which the parameters below describe. An ackermann chassis always has those."`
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

	CarSpeedScale    float64 `param:"car.speed_scale" default:"1" range:"0.3,3" help:"With an ackermann chassis, as for all down to car.imu_vibration: the true speed over the one commanded and reported."`
	CarSpeedRamp     float64 `param:"car.speed_ramp" default:"5.4" range:"0.5,100" unit:"m/s²" help:"How fast the speed loop's target follows the command."`
	CarSpeedLag      float64 `param:"car.speed_lag" default:"0.1" range:"0.01,1" unit:"s" help:"The speed loop's time constant."`
	CarSpeedFloor    float64 `param:"car.speed_floor" default:"0.2" range:"0,2" unit:"m/s" help:"Below this target the motor only brakes."`
	CarSpeedLimit    float64 `param:"car.speed_limit" default:"20" range:"1,50" unit:"m/s" help:"The most that the driver passes on. As shipped it is 5.04."`
	CarServoLeft     float64 `param:"car.servo_left" default:"1" range:"0.2,2" help:"The most steering to the left that the driver passes on, as a share of vehicle.max_steering."`
	CarServoRight    float64 `param:"car.servo_right" default:"1" range:"0.2,2" help:"The same, to the right."`
	CarLocaliser     string  `param:"car.localiser" default:"filter" oneof:"filter,odometry,mocap,tf" help:"Where the pose comes from: a particle filter, a simulator's odometry, motion capture, or tf's map, odom and base_link."`
	CarFilterRate    float64 `param:"car.filter_rate" default:"40" range:"1,200" unit:"Hz" help:"How often the particle filter gives a pose."`
	CarFilterLag     float64 `param:"car.filter_lag" default:"0.025" range:"0,0.5" unit:"s" help:"How old its pose is when it is stamped. The same for tf's correction."`
	CarFilterDrift   float64 `param:"car.filter_drift" default:"0.015" range:"0,1" unit:"m" help:"The standard deviation of its slow error, which jumps now and then. That of yaw is half as many radians. car.noise scales both."`
	CarTfPeriod      float64 `param:"car.tf_period" default:"0.5" range:"0.02,5" unit:"s" help:"The time between changes of tf's correction."`
	CarStateRate     float64 `param:"car.state_rate" default:"200" range:"1,200" unit:"Hz" help:"How often the state behind the pose is renewed. Between those times it repeats under new stamps."`
	CarPoseOffset    float64 `param:"car.pose_offset" default:"0" range:"-1,1" unit:"m" help:"Moves the pose's point ahead of vehicle.lidar_x for the filter, and of vehicle.pose_x for the others."`
	CarYawRate       string  `param:"car.yaw_rate" default:"usual" oneof:"usual,measured,zero,invented" help:"The yaw rate in the pose and in /odom. Usually it is zero from the filter, measured in odometry, and in /odom invented from the steering command."`
	CarOdomWheelbase float64 `param:"car.odom_wheelbase" default:"0" range:"0,5" unit:"m" help:"The wheelbase with which a yaw rate is invented. 0 is the true one; as shipped it is 0.25."`
	CarSpeedReversed bool    `param:"car.speed_reversed" default:"false" help:"The speed in the pose and in /odom has the wrong sign, and /odom's pose runs backward, as shipped."`
	CarOdom          string  `param:"car.odom" default:"always" oneof:"always,after_command,none" help:"When /odom is sent. With after_command, as shipped, the filter and tf wait for it."`
	CarImu           string  `param:"car.imu" default:"si" oneof:"si,g_deg,none" help:"The IMU's units: SI, or g and degrees a second; or no IMU."`
	CarImuYaw        float64 `param:"car.imu_yaw" default:"0" range:"-180,180" unit:"deg" help:"How far to the left of the car's nose the IMU's x axis points."`
	CarImuRoll       float64 `param:"car.imu_roll" default:"0" range:"-180,180" unit:"deg" help:"How far the IMU is rolled about that axis, beyond imu_mounting."`
	CarImuBias       float64 `param:"car.imu_bias" default:"0" range:"0,10" help:"Scales the IMU's constant errors. At 1 their standard deviations are 0.01 rad/s and 0.2 m/s²."`
	CarSteeringCurve float64 `param:"car.steering_curve" default:"0" range:"0,0.33" help:"How much the steering flattens toward full lock, which stays the same. The angle follows u·(1 − curve·u²)."`
	CarPoseJitter    float64 `param:"car.pose_jitter" default:"0" range:"0,0.1" unit:"s" help:"The standard deviation of the error in a pose's time. It gives noise along the track that grows with the speed."`
	CarImuLag        float64 `param:"car.imu_lag" default:"0" range:"0,0.5" unit:"s" help:"How much older an IMU reading is than its stamp says, rounded to 5 ms."`
	CarGyroScale     float64 `param:"car.gyro_scale" default:"1" range:"0.5,2" help:"The rate that the gyro reads, over the true one."`
	CarImuVibration  float64 `param:"car.imu_vibration" default:"0" range:"0,20" unit:"m/s²" help:"The standard deviation of the shaking that the IMU feels at 5 m/s. The gyro feels 0.02 rad/s for each m/s²."`

	CarLidar       string  `param:"car.lidar" default:"auto" oneof:"auto,true,false" help:"Whether the simulated car has a lidar, at vehicle.lidar_x. With auto a 1:10 car has one, unless use_scan is false."`
	CarLidarRange  float64 `param:"car.lidar_range" default:"10" range:"1,30" unit:"m" help:"The farthest that gives an echo."`
	CarLidarNoise  float64 `param:"car.lidar_noise" default:"0.01" range:"0,0.5" unit:"m" help:"The standard deviation of a range."`
	CarLidarStrays float64 `param:"car.lidar_strays" default:"0.001" range:"0,0.2" help:"The share of beams with an echo from nothing. As many again lose theirs."`
	CarLidarNoEcho string  `param:"car.lidar_no_echo" default:"far" oneof:"far,not_a_number,zero,infinity" help:"What the simulated Hokuyo gives for a beam with no return. far is 65.533 m."`
	CarLidarBody   float64 `param:"car.lidar_body" default:"0" range:"0,1" unit:"rad" help:"The beams from this far short of 135° backward meet the car's own body."`

	CarWallsMoved   float64 `param:"car.walls_moved" default:"0" range:"0,0.5" unit:"m" help:"About half of the walls stand this far inside or outside where the map has them, at places that follow seed."`
	CarBoxes        int     `param:"car.boxes" default:"0" range:"0,50" help:"How many boxes stand on the racing line at places that follow seed, each with room to pass and in view from a braking distance."`
	CarBoxesAt      string  `param:"car.boxes_at" help:"More boxes on the racing line, at these shares of a lap from the start, such as 0.2,0.55. With 0.2:-0.4 a box stands 0.4 m to the right of the line."`
	CarBoxSize      float64 `param:"car.box_size" default:"0.4" range:"0.05,3" unit:"m" help:"The side of a box."`
	CarWall         bool    `param:"car.wall" default:"false" help:"A wall stands across the track. A simulation ends when the car has stood before it for 3 s, or hits it."`
	CarWallAt       float64 `param:"car.wall_at" default:"0" range:"0,1" help:"Its place, as a share of a lap from the start. 0 follows seed."`
	CarWallWait     float64 `param:"car.wall_wait" default:"0" range:"0,30" unit:"s" help:"If not 0, the wall is taken away once the car has stood before it for this long, and the simulation goes on."`
	CarRivals       int     `param:"car.rivals" default:"0" range:"0,20" help:"How many other cars of the same size drive round, spread evenly."`
	CarRivalSpeed   float64 `param:"car.rival_speed" default:"0.5" range:"0,2" help:"Their speed, as a share of our car's fastest at the same place. Above 1 they pass our car where there is room."`
	CarRivalLine    string  `param:"car.rival_line" default:"racing" oneof:"racing,same,centerline,own" help:"The line that they follow: a racing line 0.15 m from the edge; one that keeps clearance, as ours does; the centerline; or for each a different one that follows seed."`
	CarRivalStyle   string  `param:"car.rival_style" default:"steady" oneof:"steady,defend,weave,brake,stop,wrong_way,mixed" help:"How they drive: on their line; moving across to block; weaving at 0.8 m/s; braking hard to rest for 1 s; stopping for 6 s; against our direction at up to 2 m/s; or each in one of these ways."`
	CarRivalVisible float64 `param:"car.rival_visible" default:"0" range:"0,1" unit:"m" help:"If not 0, the lidar sees only a box of this side on each rival, somewhere between its tail and its middle."`
	CarGrid         bool    `param:"car.grid" default:"false" help:"The rivals stand ahead of our car on a grid staggered by 0.8 m, and start when it first moves."`
	CarObstaclesLap int     `param:"car.obstacles_lap" default:"0" range:"0,1000000" help:"Boxes, wall and rivals appear after this many laps, the out-lap included."`

	CarPatchAt     float64 `param:"car.patch_at" default:"0" range:"0,1" help:"Where a slippery patch across the track begins, as a share of a lap from the start. 0 is none."`
	CarPatchLength float64 `param:"car.patch_length" default:"4" range:"0.1,1000" unit:"m" help:"The length of that patch."`
	CarPatchGrip   float64 `param:"car.patch_grip" default:"0.6" range:"0.05,1" help:"The grip on it, as a share of car.grip."`
}
