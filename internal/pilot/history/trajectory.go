package history

import (
	"time"

	"dmdmpc/internal/car/vehicle"
)

// Trajectory is a series of the car's states.
type Trajectory struct{ Series[vehicle.State] }

// At returns the state at the time t, extrapolated from the nearest entry, and whether that is near enough to count.
func (h *Trajectory) At(t time.Duration) (_ vehicle.Fix, ok bool) {
	near, after := h.Around(t)
	if (after.At - t).Abs() < t-near.At {
		near = after
	}
	if (t - near.At).Abs() > LongestGap {
		return vehicle.Fix{At: t}, false
	}
	return vehicle.Fix{At: near.At, State: near.Value}.Extrapolate(t), true
}
