package ekf

import (
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/singletrack"
)

// Belief is all that the filter estimates.
type Belief struct {
	singletrack.State
	Car     singletrack.Car
	Sensors Sensors
	// Balance is the rear tyres' softness over the front's. An axle that is far from letting
	// go shows nothing of its friction, but it has the other's rubber and the same floor.
	Balance float64
}

// tie gives the rear tyres the softness that Balance says.
func (b *Belief) tie() { b.Car.Rear.Softness = b.Balance * b.Car.Front.Softness }

// Sensors holds the errors of the sensors that stay.
type Sensors struct {
	GyroBias   float64    `json:"gyro_bias"`   // rad/s
	ForceBias  [2]float64 `json:"force_bias"`  // m/s², forward and sideways
	PoseArm    float64    `json:"pose_arm"`    // m by which the pose's point lies ahead of where it is said to
	PoseLag    float64    `json:"pose_lag"`    // s by which a pose is older than its stamp
	SpeedScale float64    `json:"speed_scale"` // the measured forward speed over the true one
}

// The places of the unknowns in the covariance. Those before moving are stepped
// by the model, and those from learned on change only while the filter learns.
const (
	iX = iota
	iY
	iYaw
	iVX
	iVY
	iYawRate
	iSteer
	iPush
	iMissedX
	iMissedY
	iMissedYaw
	iGyroBias
	iForceBiasX
	iForceBiasY
	iPoseArm
	iPoseLag
	iSpeedScale
	iGrip
	iFrontSoftness
	iBalance
	iDelay

	moving   = iMissedX
	learned  = iPoseArm
	iDrive   = iDelay + 9
	unknowns = iDrive + 10
)

// An unknown is one number of a Belief.
type unknown struct {
	value  *float64
	name   string  // of one that is learned
	spread float64 // its standard deviation at first; 0 if it does not apply to this car
	drift  float64 // the standard deviation that it gains in a second
	lo, hi float64
}

// guess returns a car of that size that nothing is known of.
func guess(v params.Vehicle, speedLoop bool, delay float64) singletrack.Car {
	tyre := singletrack.Tyre{Compliance: 0.15, Softness: 1.5}
	c := singletrack.Car{
		Wheelbase: v.Wheelbase, Front: tyre, Rear: tyre, Roundness: 1.1, Grip: 1, Inertia: 0.8, Height: 0.2,
		SteeringGain: v.MaxSteering, SteeringLag: 0.09, Delay: max(delay, 0.025),
		Drive: singletrack.Drive{Gain: 18, Brake: 5, Slope: 0.02, DeadBand: 0.05, FrontBrake: 3, MostPush: 8, Roll: 0.4, Drag: 0.1, Lag: 0.04},
	}
	if speedLoop {
		c.Drive = singletrack.Drive{SpeedLoop: true, Gain: 5, Brake: 7, Slope: 1, MostPush: 5, MostBrake: 5, Lag: 0.03}
	}
	return c
}

// list points at each unknown of b.
func (b *Belief) list() [unknowns]unknown {
	const free = 1e9
	c, d, s := &b.Car, &b.Car.Drive, &b.Sensors
	// byDrive picks the value for a throttle, or that for a speed loop.
	byDrive := func(throttle, speedLoop float64) float64 {
		if d.SpeedLoop {
			return speedLoop
		}
		return throttle
	}
	return [...]unknown{
		iX:          {&b.X, "", 0.1, 0.015, -free, free},
		iY:          {&b.Y, "", 0.1, 0.015, -free, free},
		iYaw:        {&b.Yaw, "", 0.05, 0.006, -free, free},
		iVX:         {&b.VX, "", 2, 0.05, -100, 100},
		iVY:         {&b.VY, "", 0.3, 0.05, -100, 100},
		iYawRate:    {&b.YawRate, "", 0.5, 0.035 / c.Wheelbase, -35, 35},
		iSteer:      {&b.Steer, "", 0.05, 0.01, -1.2, 1.2},
		iPush:       {&b.Push, "", 0.5, 0.1, -30, 30},
		iMissedX:    {&b.Missed[0], "", 0.5, 1.5, -30, 30},
		iMissedY:    {&b.Missed[1], "", 0.3, 0.7, -30, 30},
		iMissedYaw:  {&b.Missed[2], "", 1, 1.2 / c.Wheelbase, -100, 100},
		iGyroBias:   {&s.GyroBias, "", 0.02, 0.001, -0.3, 0.3},
		iForceBiasX: {&s.ForceBias[0], "", 0.3, 0.08, -4, 4},
		iForceBiasY: {&s.ForceBias[1], "", 0.3, 0.08, -4, 4},

		iPoseArm:       {&s.PoseArm, "pose_arm", 0.04, 0.0005, -0.5, 0.5},
		iPoseLag:       {&s.PoseLag, "pose_lag", 0.015, 0.0005, -0.03, 0.2},
		iSpeedScale:    {&s.SpeedScale, "speed_scale", 0.04, 0.002, 0.6, 1.6},
		iGrip:          {&c.Grip, "grip", 0.02, 0.015, 0.3, 2},
		iFrontSoftness: {&c.Front.Softness, "front_softness", 1.5, 0.01, 0.15, 16},
		iBalance:       {&b.Balance, "balance", 0.08, 0.001, 0.4, 2},
		iDelay:         {&c.Delay, "delay", 0.025, 0.0005, 0, 0.5},
		{&c.Front.Compliance, "front_compliance", 0.1, 0.0005, 0.006, 0.9},
		{&c.Rear.Compliance, "rear_compliance", 0.1, 0.0005, 0.006, 0.9},
		{&c.Roundness, "roundness", 0.3, 0.003, 0.2, 2.2},
		{&c.Inertia, "inertia", 0.2, 0.002, 0.35, 2},
		{&c.Height, "height", 0.04, 0.0005, 0.05, 0.4},
		{&c.SteeringGain, "steering_gain", 0.25 * c.SteeringGain, 0.001, 0.08, 1},
		{&c.SteeringOffset, "steering_offset", 0.025, 0.0005, -0.25, 0.25},
		{&c.SteeringLag, "steering_lag", 0.035, 0.0005, 0.005, 0.4},
		iDrive: {&d.Gain, "drive_gain", byDrive(8, 2.5), 0.05, byDrive(3, 0.7), 80},
		{&d.Brake, "brake_gain", byDrive(2.5, 4), 0.03, 0.7, 40},
		{&d.Slope, "drive_slope", byDrive(0.015, 0.08), 0.0002, byDrive(0, 0.5), byDrive(0.15, 2)},
		{&d.DeadBand, "dead_band", byDrive(0.05, 0), 0.001, 0, 0.4},
		{&d.FrontBrake, "front_brake", byDrive(1.5, 0), 0.02, 0.1, 15},
		{&d.MostPush, "most_push", 2, 0.02, 1, 20},
		{&d.MostBrake, "most_brake", byDrive(0, 2), 0.02, byDrive(0, 1), 20}, // at 0 the model is NaN
		{&d.Roll, "roll", byDrive(0.3, 0.1), 0.005, 0, 3},
		{&d.Drag, "drag", byDrive(0.1, 0), 0.001, 0, 1.5},
		{&d.Lag, "drive_lag", 0.03, 0.0005, 0.002, 0.5},
	}
}
