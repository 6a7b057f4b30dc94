package node

import (
	"slices"
	"time"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
)

// subscribe joins the pilot to each topic that it has a use for.
func (l *loop) subscribe(n *ros.Node, v *params.Values) {
	for k := range event.Kinds {
		m := k.NewMessage()
		if m == nil || !k.Wanted(v) {
			continue
		}
		// Odometry that has been remapped to be the pose is no second opinion on it.
		if k == event.Wheels && event.Pose.Wanted(v) && n.Resolve(k.Topic()) == n.Resolve(event.Pose.Topic()) {
			continue
		}
		options := l.commander.need(m)
		if k == event.StaticTransforms {
			options = append(options, ros.FromLatched)
		}
		isPose := slices.Contains([]event.Kind{event.Pose, event.PoseOnly, event.Transforms}, k)
		s := l.inbox.Subscribe(k.Topic(), m, nil, func(arrived time.Duration) {
			if isPose && (k == event.Pose || l.status.Found.Source != "odometry") {
				l.poseArrived = arrived
			}
			event.Send(l.driver, k, l.clock.at(arrived), m)
		}, options...)
		switch k {
		case event.Runstop:
			l.tally(event.Unheard, s.Unheard)
		case event.Scan:
			l.tally(event.ScanPublishers, s.Publishers)
		default:
		}
	}
}
