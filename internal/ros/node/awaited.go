package node

import (
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/view/player"
)

// awaited holds, for each fault that means a silent topic, a notice that names the topic after remapping.
type awaited map[status.Fault]player.Notice

func newAwaited(v *params.Values, resolve func(topic string) string) awaited {
	a := awaited{}
	for fault, kinds := range map[status.Fault][]event.Kind{
		status.PoseAbsent:     {event.Pose, event.PoseOnly, event.Transforms},
		status.ScanAbsent:     {event.Scan},
		status.JoyAbsent:      {event.Joy},
		status.RunstopUnheard: {event.Runstop},
	} {
		var topics []string
		for _, k := range kinds {
			if k.Wanted(v) {
				topics = append(topics, resolve(k.Topic()))
			}
		}
		if topics != nil {
			a[fault] = player.Notice{Name: "waiting for " + strings.Join(topics, " or "), Advice: "start its publisher in this ROS_DOMAIN_ID, or remap the topic"}
		}
	}
	return a
}
