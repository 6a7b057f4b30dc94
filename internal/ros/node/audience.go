package node

import (
	"sync/atomic"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/view/live"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/world/track"
)

// audience is whoever watches the rollouts. With nobody there, the control thread does nothing for it.
type audience struct {
	window *live.Window // nil unless view is set
	show   func(*pilot.Sight)
	spare  chan *pilot.Sight // the one buffer, while the monitor is not using it
	wanted atomic.Bool
}

func newAudience(v *params.Values, t *track.Track, p *pilot.Pilot) (a *audience, err error) {
	a = &audience{show: p.Show, spare: make(chan *pilot.Sight, 1)}
	a.spare <- pilot.NewSight(v.Horizon)
	if v.View != "" {
		a.window, err = live.Open(v, t, p)
	}
	return a, err
}

func (a *audience) join(n *ros.Node) {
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
func (a *audience) observe(s *summary) {
	if a.window != nil {
		m := player.MomentOf(s.now, &s.status, s.command)
		m.Took = s.took
		a.window.Add(m, s.sight)
	}
	if s.sight != nil {
		a.spare <- s.sight
	}
	a.wanted.Store(a.window != nil && a.window.Watched())
}

func (a *audience) close() {
	if a.window != nil {
		a.window.Close()
	}
}
