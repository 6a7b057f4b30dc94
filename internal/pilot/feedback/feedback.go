// Package feedback names all that flows backward in the pilot. A stage reads
// what the earlier stages gave on this tick; from the later ones it has only this.
package feedback

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
)

// Last is what the stages gave on the last tick.
type Last struct {
	// From calibration.
	Masked    bool    // whether the motion showed that the commands did not reach the motor
	SeenSpeed float64 // forward, by the poses alone, in m/s
	Odometry  Odometry

	// From the estimator.
	Measured   vehicle.Fix         // the estimate at the last good pose
	Trajectory *history.Trajectory // the estimate at each tick that had a good pose
	Located    bool                // whether that pose was recent and in no doubt
	ScanFit    status.ScanFit

	// From health.
	Healthy bool // whether the resume service would count
	Handled bool // whether a person may have a hand on the car

	// From the behaviour and the limits.
	Mode        status.Mode
	Activity    status.Activity
	Settled     bool          // whether the car has driven for long enough to show that its first poses were no glitch
	Planned     bool          // whether the plan was improved
	Direction   float64       // round the circuit: ±1, or 0 until it is known
	EmergencyAt time.Duration // when the plan last braked beyond its limits
	Faults      status.Faults // that only driving brings out
}

// Odometry is how to read the gyro and the wheels.
type Odometry struct {
	GyroAxis       r3.Vec  // whose product with a reading is the yaw rate in rad/s; zero until it is proved
	WheelFactor    float64 // by which a reading is divided; 0 until it is proved
	WheelsUnusable bool    // whether the poses have contradicted them
}
