package simcar

import (
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

// badPoses stands between the sensors and the controller, and does to the poses what the mishaps say.
type badPoses struct {
	params.Mishaps
	incident
	worldTwist bool
	start      planar
	truth      *vehicle.State
	sink       event.Handler

	shift     planar // from the true map to the one that the localiser believes
	restarted bool
	held      []event.Event // for the next burst
	nextBurst time.Duration
	stalled   msgs.Pose
	stalledAt msgs.Time
}

// newBadPoses returns nil if nothing is wrong with the poses.
func newBadPoses(v *params.Values, now time.Duration, truth *vehicle.State) *badPoses {
	m := v.Mishaps
	start, shift := planar{truth.X, truth.Y, truth.Yaw}, planar{x: v.CarOriginX, y: v.CarOriginY}
	if v.CarOriginYaw != 0 {
		shift = planar{start.x + shift.x, start.y + shift.y, start.yaw + v.CarOriginYaw*degree}.then(start.inverse())
	}
	if shift == (planar{}) && m.CarPoseYaw == 0 && m.CarPoseClock == 0 && m.CarPoseBursts == 0 && !m.CarPoseUnstamped && m.CarIncident == "none" {
		return nil
	}
	return &badPoses{Mishaps: m, incident: incidentOf(&m, now), worldTwist: v.TwistFrame == "world", start: start, shift: shift, truth: truth}
}

// Handle spoils a copy, since the sensors use their messages again.
func (b *badPoses) Handle(e event.Event) error {
	switch m := e.Message.(type) {
	case *msgs.Odometry:
		if e.Kind == event.Pose {
			pose := *m
			if b.spoil(e.At, &pose.Header, &pose.Pose.Pose) {
				if twist := &pose.Twist.Twist.Linear; b.worldTwist {
					twist.X, twist.Y = vehicle.Rotate(twist.X, twist.Y, b.shift.yaw)
				}
				b.send(e, &pose)
			}
			return nil
		}
	case *msgs.PoseStamped:
		if pose := *m; b.spoil(e.At, &pose.Header, &pose.Pose) {
			b.send(e, &pose)
		}
		return nil
	case *msgs.TFMessage:
		if link := m.Transforms[0]; link.Header.FrameID == "map" || link.Header.FrameID == "/map" {
			pose := msgs.Pose{Position: link.Transform.Translation, Orientation: link.Transform.Rotation}
			if !b.localise(e.At, &link.Header.Stamp, &pose) {
				return nil
			}
			link.Transform = msgs.Transform{Translation: pose.Position, Rotation: pose.Orientation}
			e.Message = &msgs.TFMessage{Transforms: []msgs.TransformStamped{link}}
		}
	}
	return b.sink.Handle(e)
}

// spoil reports whether the pose is sent at all.
func (b *badPoses) spoil(now time.Duration, h *msgs.Header, pose *msgs.Pose) bool {
	roll, pitch, yaw := pose.Orientation.Euler()
	if b.CarPoseYaw != 0 {
		pose.Orientation = msgs.QuaternionOf(roll, pitch, yaw+b.CarPoseYaw*degree)
	}
	if h.Stamp = msgs.TimeOf(h.Stamp.Duration() - num.Seconds(b.CarPoseClock)); b.CarPoseUnstamped {
		h.Stamp = msgs.Time{}
	}
	return b.localise(now, new(msgs.Time), pose)
}

// localise plays the incidents of the localiser, on a pose or on tf's correction.
func (b *badPoses) localise(now time.Duration, stamp *msgs.Time, pose *msgs.Pose) (sent bool) {
	const outage, restart = 3, 1.5 // s
	if _, stalls := b.since(now, "localiser_stalls"); stalls {
		*pose, *stamp = b.stalled, b.stalledAt
	}
	b.stalled, b.stalledAt = *pose, *stamp
	if t, lost := b.since(now, "poses_lost"); lost && t < outage {
		return false
	}
	t, restarts := b.since(now, "localiser_restarts")
	if restarts && t < restart || !restarts && b.shift == (planar{}) {
		return !restarts
	}
	if restarts && !b.restarted {
		b.restarted, b.shift = true, b.start.then(planar{b.truth.X, b.truth.Y, b.truth.Yaw}.inverse())
	}
	_, _, yaw := pose.Orientation.Euler()
	*pose = b.shift.then(planar{pose.Position.X, pose.Position.Y, yaw}).pose()
	return true
}

func (b *badPoses) send(e event.Event, m msgs.Message) {
	e.Message = m
	if b.held = append(b.held, e); e.At < b.nextBurst {
		return
	}
	for _, late := range b.held {
		event.Send(b.sink, late.Kind, e.At, late.Message)
	}
	b.held, b.nextBurst = b.held[:0], e.At+num.Seconds(b.CarPoseBursts)-1
}
