package ekf

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
)

// Belief is the filter's state vector.
type Belief struct {
	singletrack.State
	Car     singletrack.Car
	Sensors Sensors
	// Balance is the rear tyres' softness over the front's. An axle that is far from sliding
	// shows nothing of its friction, but it has the other's rubber and the same floor.
	Balance float64
}

// tie gives the rear tyres the softness that Balance says.
func (b *Belief) tie() { b.Car.Rear.Softness = b.Balance * b.Car.Front.Softness }

// Sensors holds the sensors' systematic errors. A lag is how much older a measurement is than
// its stamp says, in s. It is negative for a sensor whose clock is behind. The IMU's
// clock is the reference, so the IMU's own lag is part of the car's delay.
type Sensors struct {
	GyroBias    float64    // rad/s
	ForceBias   [2]float64 // m/s², forward and sideways
	GyroScale   float64    // the measured yaw rate over the true one
	ImuArm      float64    // m by which the IMU lies ahead of the car's centre
	PoseArm     float64    // m by which the pose's point lies ahead of where it is said to
	PoseHeading float64    // rad by which the pose's yaw is more than the car's
	SpeedScale  float64    // the measured forward speed over the true one

	PoseLag  float64
	SpeedLag float64 // of the forward speed
	TwistLag float64 // of the sideways speed and the yaw rate that come with a pose
}

// The indices of the state vector. The model steps those before moving. Those
// from learned on are parameters, which change only while the filter learns.
const (
	iX = iota
	iY
	iYaw
	iVX
	iVY
	iYawRate
	iSteer
	iPush
	iDisturbanceX
	iDisturbanceY
	iDisturbanceYaw
	iGyroBias
	iForceBiasX
	iForceBiasY

	iGrip

	iPoseArm
	iPoseHeading
	iPoseLag
	iSpeedLag
	iTwistLag
	iSpeedScale
	iGyroScale
	iImuArm

	iFrontSoftness
	iBalance
	iFrontCompliance
	iRearCompliance
	iRoundness
	iInertia
	iHeight
	iSteeringCurve
	iSteeringSkew
	iSteeringGain
	iSteeringOffset
	iSteeringLag
	iDelay

	iDriveGain
	iBrakeGain
	iDriveSlope
	iDeadBand
	iFrontBrake
	iMostPush
	iMostBrake
	iRoll
	iDrag
	iDriveLag
	states

	moving  = iDisturbanceX
	learned = iGrip
	lasting = iPoseArm // the floor may change in a moment; the car and its sensors do not
)

// A variable is one element of the state vector.
type variable struct {
	value        *float64
	name         string  // in a memory file; empty unless it is learned
	prior        float64 // standard deviation at first; 0 if it does not apply to this car
	processNoise float64 // standard deviation that it gains in a second
	lo, hi       float64
}

// priorCar returns a car of that size that nothing is known of.
func priorCar(v params.Vehicle, speedLoop bool, delay float64) singletrack.Car {
	tyre := singletrack.Tyre{Compliance: 0.15, Softness: 1.5}
	return singletrack.Car{
		Wheelbase: v.Wheelbase, Front: tyre, Rear: tyre, Roundness: 1.1, Grip: 1, Inertia: 0.8, Height: 0.2,
		SteeringGain: v.MaxSteering, SteeringLag: 0.09, Delay: max(delay, 0.025),
		Drive: priorDrive(speedLoop),
	}
}

func priorDrive(speedLoop bool) singletrack.Drive {
	if speedLoop {
		return singletrack.Drive{SpeedLoop: true, Gain: 5, Brake: 7, Slope: 1, MostPush: 5, MostBrake: 5, Lag: 0.03}
	}
	return singletrack.Drive{Gain: 18, Brake: 5, Slope: 0.02, DeadBand: 0.05, FrontBrake: 3, MostPush: 8, Roll: 0.4, Drag: 0.1, Lag: 0.04}
}

// variables points at each element of b.
func (b *Belief) variables() [states]variable {
	const free, mostLag = 1e9, 0.3
	c, d, s := &b.Car, &b.Car.Drive, &b.Sensors
	// byDrive picks the value for a throttle, or that for a speed loop.
	byDrive := func(throttle, speedLoop float64) float64 {
		if d.SpeedLoop {
			return speedLoop
		}
		return throttle
	}
	return [...]variable{
		iX:              {&b.X, "", 0.1, 0.015, -free, free},
		iY:              {&b.Y, "", 0.1, 0.015, -free, free},
		iYaw:            {&b.Yaw, "", 0.05, 0.006, -free, free},
		iVX:             {&b.VX, "", 2, 0.05, -100, 100},
		iVY:             {&b.VY, "", 0.3, 0.05, -100, 100},
		iYawRate:        {&b.YawRate, "", 0.5, 0.035 / c.Wheelbase, -35, 35},
		iSteer:          {&b.Steer, "", 0.05, 0.01, -1.2, 1.2},
		iPush:           {&b.Push, "", 0.5, 0.1, -30, 30},
		iDisturbanceX:   {&b.Disturbance[0], "", 0.5, 1.5, -30, 30},
		iDisturbanceY:   {&b.Disturbance[1], "", 0.3, 0.7, -30, 30},
		iDisturbanceYaw: {&b.Disturbance[2], "", 1, 1.2 / c.Wheelbase, -100, 100},
		iGyroBias:       {&s.GyroBias, "", 0.02, 0.001, -0.3, 0.3},
		iForceBiasX:     {&s.ForceBias[0], "", 0.3, 0.08, -4, 4},
		iForceBiasY:     {&s.ForceBias[1], "", 0.3, 0.08, -4, 4},

		iPoseArm:     {&s.PoseArm, "pose_arm", 0.04, 0.0005, -0.5, 0.5},
		iPoseHeading: {&s.PoseHeading, "pose_heading", 0.04, 0.0002, -0.3, 0.3},
		iPoseLag:     {&s.PoseLag, "pose_lag", 0.015, 0.0005, -mostLag, mostLag},
		iSpeedLag:    {&s.SpeedLag, "speed_lag", 0.003, 0.0002, -mostLag, mostLag},
		iTwistLag:    {&s.TwistLag, "twist_lag", 0.03, 0.0005, -mostLag, mostLag},
		iSpeedScale:  {&s.SpeedScale, "speed_scale", 0.04, 0.002, 0.4, 2.5},
		iGyroScale:   {&s.GyroScale, "gyro_scale", 0.02, 0.0002, 0.8, 1.25},
		iImuArm:      {&s.ImuArm, "imu_arm", 0.15 * c.Wheelbase, 0.0002, -c.Wheelbase, c.Wheelbase},

		iGrip:            {&c.Grip, "grip", 0.02, 0.01, 0.3, 2},
		iFrontSoftness:   {&c.Front.Softness, "front_softness", 1.5, 0.01, 0.15, 16},
		iBalance:         {&b.Balance, "balance", 0.08, 0.001, 0.4, 2},
		iFrontCompliance: {&c.Front.Compliance, "front_compliance", 0.1, 0.0005, 0.006, 0.9},
		iRearCompliance:  {&c.Rear.Compliance, "rear_compliance", 0.1, 0.0005, 0.006, 0.9},
		iRoundness:       {&c.Roundness, "roundness", 0.3, 0.003, 0.2, 2.2},
		iInertia:         {&c.Inertia, "inertia", 0.1, 0.002, 0.35, 2},
		iHeight:          {&c.Height, "height", 0.04, 0.0005, 0.05, 0.4},
		iSteeringCurve:   {&c.SteeringCurve, "steering_curve", 0.15, 0.001, 0, 0.6},
		iSteeringSkew:    {&c.SteeringSkew, "steering_skew", 0.06, 0.0005, -0.25, 0.25},
		iSteeringGain:    {&c.SteeringGain, "steering_gain", 0.25 * c.SteeringGain, 0.001, 0.08, 1.2},
		iSteeringOffset:  {&c.SteeringOffset, "steering_offset", 0.05, 0.0005, -0.25, 0.25},
		iSteeringLag:     {&c.SteeringLag, "steering_lag", 0.035, 0.0005, 0.005, 0.4},
		iDelay:           {&c.Delay, "delay", 0.025, 0.0005, 0, 0.5},

		iDriveGain:  {&d.Gain, "drive_gain", byDrive(8, 2.5), 0.05, byDrive(3, 0.7), 80},
		iBrakeGain:  {&d.Brake, "brake_gain", byDrive(2.5, 4), 0.03, 0.7, 40},
		iDriveSlope: {&d.Slope, "drive_slope", byDrive(0.015, 0.08), 0.0002, byDrive(0, 0.4), byDrive(0.15, 2.5)},
		iDeadBand:   {&d.DeadBand, "dead_band", byDrive(0.05, 0), 0.001, 0, 0.4},
		iFrontBrake: {&d.FrontBrake, "front_brake", byDrive(1.5, 0), 0.02, 0.1, 15},
		iMostPush:   {&d.MostPush, "most_push", 2, 0.02, 1, 20},
		iMostBrake:  {&d.MostBrake, "most_brake", byDrive(0, 2), 0.02, byDrive(0, 0.3), 20}, // at 0 the model is NaN
		iRoll:       {&d.Roll, "roll", byDrive(0.3, 0.1), 0.005, 0, 3},
		iDrag:       {&d.Drag, "drag", byDrive(0.1, 0), 0.001, 0, 1.5},
		iDriveLag:   {&d.Lag, "drive_lag", 0.03, 0.0005, 0.002, 0.5},
	}
}
