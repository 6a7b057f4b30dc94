package node

import (
	"sync/atomic"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/view/live"
	"dmdmpc/internal/view/player"
	"dmdmpc/msgs"
)

// audience is whoever watches the rollouts. With nobody there, the control thread does nothing for it.
type audience struct {
	window  *live.Window // nil unless view is set
	rviz    fanMarkers
	show    func(*pilot.Sight)
	spare   chan *pilot.Sight // the one buffer, while the monitor is not using it
	wanted  atomic.Bool
	awaited awaited
	notices []player.Notice
	status  status.Status // a copy, lest every summary be put on the heap
}

func newAudience(v *params.Values, w pilot.World, p *pilot.Pilot) (a *audience, err error) {
	a = &audience{show: p.Show, spare: make(chan *pilot.Sight, 1), rviz: fanMarkers{width: v.Width / 30}}
	a.spare <- pilot.NewSight(v.Horizon)
	if v.View != "" {
		a.window, err = live.Open(v, w.Track)
	}
	return a, err
}

func (a *audience) join(n *ros.Node, v *params.Values) {
	a.awaited = newAwaited(v, n.Resolve)
	a.rviz.topic = n.Publisher("~/rollouts", a.rviz.array.TypeName(), ros.Reliable)
	if a.window != nil {
		n.Log.Infof("watch at %s", a.window.URL)
	}
}

// look is for the control thread, once the command is out. It returns nil if no sight is wanted.
func (a *audience) look() *pilot.Sight {
	if !a.wanted.Load() || len(a.spare) == 0 {
		return nil
	}
	sight := <-a.spare
	a.show(sight)
	return sight
}

// observe is for the monitor.
func (a *audience) observe(s *summary, frame string) {
	if a.window != nil {
		a.status = s.status
		m := player.MomentOf(s.now, &a.status, s.command)
		m.Took, m.Exiting = s.took, s.exiting
		a.window.Add(m, s.sight)
	}
	if s.sight != nil {
		a.rviz.show(msgs.Header{Stamp: msgs.TimeOf(s.now), FrameID: frame}, &s.sight.Rollouts)
		a.spare <- s.sight
	}
	a.wanted.Store(a.window != nil && a.window.Watched() || a.rviz.watched())
}

// notify shows the topics that are awaited, and what is wrong with the node's place in the graph. It is for the monitor.
func (a *audience) notify(h *health) {
	if a.window == nil {
		return
	}
	a.notices = a.notices[:0]
	for fault := range a.status.Present.All() {
		if notice, ok := a.awaited[fault]; ok {
			a.notices = append(a.notices, notice)
		}
	}
	for i := range h.alarms {
		if alarm := &h.alarms[i]; alarm.raised() {
			a.notices = append(a.notices, player.Notice{Name: alarm.name, Advice: alarm.advice})
		}
	}
	a.window.Notify(a.notices)
}

// close tells the viewers that the node exits, and why if that is an error. The monitor must have ended.
func (a *audience) close(err error) {
	switch {
	case a.window == nil:
	case err != nil:
		a.window.End(player.Ending{Text: "The node failed: " + err.Error(), Failed: true})
	default:
		a.window.End(player.Ending{Text: "The node has exited, and sends no more commands."})
	}
}
