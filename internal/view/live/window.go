package live

import (
	"fmt"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/world/track"
)

// TicksPerFrame thins the frames out to 10 Hz.
const TicksPerFrame = 5

// Window is a server that shows one pilot's drive.
type Window struct {
	*Server
	feed player.Feed
}

// Open serves at v.View.
func Open(v *params.Values, t *track.Track, p *pilot.Pilot) (*Window, error) {
	s, err := Serve(v.View, player.NewStage(v, t.Map, p.Line()))
	if err != nil {
		return nil, fmt.Errorf("parameter view: %w", err)
	}
	return &Window{s, player.Feed{Camera: player.NewCamera(t, v.Ackermann())}}, nil
}

// Add takes each tick, from one goroutine. A tick that comes with a sight ends a frame.
func (w *Window) Add(m player.Moment, sight *pilot.Sight) {
	w.feed.Add(m)
	if sight != nil && w.Watched() {
		w.Send(w.feed.Frame(sight))
	}
}
