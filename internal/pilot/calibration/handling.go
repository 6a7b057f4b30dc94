package calibration

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

// Handling is the motion that a planar localiser does not show, low-passed. It
// needs only the IMU's vertical, and so is known before the IMU is confirmed.
type Handling struct {
	At      time.Duration // of the last reading
	Tilt    float64       // rad between the force and the car's vertical
	Heave   float64       // m/s² by which the vertical force differs from its usual value
	Turning float64       // rad/s about any axis
	Rocking float64       // rad/s about the level axes

	force r3.Vec
	lift  float64 // the usual vertical force, which has the sensor's bias in it
	age   float64 // s over which that is averaged
}

func (h *Handling) observe(r history.Timed[vehicle.Inertial], u *imu) {
	const lag, usual = 0.1, 5 // s
	dt, turn := min(r.At-h.At, time.Second).Seconds(), r3.Vec(r.Value.Turn)
	if unit := math.Abs(u.gyro.unit(degrees)); unit != 0 {
		turn = r3.Scale(1/unit, turn)
	} else if u.unit == vehicle.Gravity { // a board that gives g gives degrees too
		turn = r3.Scale(1/degrees, turn)
	}
	h.At, h.Turning = r.At, num.Follow(h.Turning, r3.Norm(turn), dt, lag)
	if u.unit == 0 || u.up == (r3.Vec{}) {
		h.Tilt, h.Heave, h.Rocking, h.force = 0, 0, 0, r3.Vec{}
		return
	}
	force := r3.Scale(u.unit, r3.Vec(r.Value.Force))
	if h.force == (r3.Vec{}) {
		h.force, h.lift, h.age = force, r3.Dot(force, u.up), 0
	}
	h.force = r3.Add(h.force, r3.Scale(num.Follow(0, 1, dt, lag), r3.Sub(force, h.force)))
	lift := r3.Dot(h.force, u.up)
	h.age = min(h.age+dt/2, usual) // so that the first reading's noise is soon forgotten
	h.lift = num.Follow(h.lift, lift, dt, h.age+lag/10)
	h.Tilt, h.Heave = math.Atan2(r3.Norm(r3.Cross(h.force, u.up)), lift), math.Abs(lift-h.lift)
	h.Rocking = num.Follow(h.Rocking, r3.Norm(r3.Cross(turn, u.up)), dt, lag)
}
