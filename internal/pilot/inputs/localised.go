package inputs

import (
	"math"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/inputs/frames"
	"dmdmpc/msgs"
)

// hint is a pose from /initialpose that the localiser has yet to take.
type hint struct {
	vehicle.State
	pending bool
}

// takeHint keeps a pose that is finite and in the map's frame.
func (p *Poses) takeHint(m *msgs.PoseWithCovarianceStamped) {
	place, frame := &m.Pose.Pose, frames.Name(m.Header.FrameID)
	_, _, yaw := place.Orientation.Euler()
	if place.Position.Within(math.MaxFloat32) && !math.IsNaN(yaw) && (frame == "" || frame == frames.Root(p.v.MapFrame)) {
		p.hint = hint{vehicle.State{X: place.Position.X, Y: place.Position.Y, Yaw: yaw}, true}
	}
}

// Hint returns a pose from /initialpose, once.
func (p *Poses) Hint() (_ vehicle.State, ok bool) {
	ok, p.hint.pending = p.hint.pending, false
	return p.hint.State, ok
}

// AddLocalised adds a pose of the car's centre from the node's own localiser to this tick's.
func (p *Poses) AddLocalised(now time.Duration, pose Pose, frame string) {
	pose.Arrival, pose.First = now, pose.First || !p.follows
	p.New, p.Frame, p.follows, p.source.chosen = append(p.New, pose), frames.Name(frame), true, fromLidar
	p.accept(now, pose.At)
	p.cadence.observe(now, p.car.PoseGap)
}
