package forecast

import (
	"iter"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/estimator/ekf"
)

// Follow adds the filter's newest pose and returns it, if it is new. Its speeds are the estimate's, since a pose may
// have none. offset is how far the filter's clock is ahead of the commands'.
func (d *Drive) Follow(f *ekf.Filter, offset time.Duration) (logged vehicle.Fix, fresh bool) {
	logged, ok := f.LastPose()
	if !ok || logged.At == d.followed {
		return logged, false
	}
	b := Belief{Car: f.Car, Lag: num.Seconds(f.Sensors.PoseLag), Arm: f.Sensors.PoseArm}
	b.State, _ = f.Ahead(logged.At - b.Lag)
	logged.Yaw -= f.Sensors.PoseHeading
	logged.VX, logged.VY, logged.YawRate = b.State.VX, b.State.VY, b.State.YawRate
	d.followed, logged.At = logged.At, logged.At-offset
	d.Pose(logged, &b)
	return logged, true
}

// Poses yields the logged poses.
func (d *Drive) Poses() iter.Seq2[time.Duration, vehicle.State] {
	return func(yield func(time.Duration, vehicle.State) bool) {
		for _, p := range d.poses {
			if !yield(p.At, p.State) {
				return
			}
		}
	}
}

// Commands yields the commands.
func (d *Drive) Commands() iter.Seq2[time.Duration, vehicle.Command] {
	return func(yield func(time.Duration, vehicle.Command) bool) {
		for _, c := range d.commands {
			if !yield(c.at, c.Command) {
				return
			}
		}
	}
}
