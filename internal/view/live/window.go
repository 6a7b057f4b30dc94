package live

import (
	"fmt"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/view/player"
	"dmdmpc/internal/world/track"
)

// TicksPerFrame thins the frames out to 10 Hz.
const TicksPerFrame = 5

// Window is a server that shows one pilot's drive. Call its own methods from one goroutine.
type Window struct {
	*Server
	feed    player.Feed
	notices []player.Notice
}

// Open serves at v.View.
func Open(v *params.Values, t *track.Track) (*Window, error) {
	s, err := Serve(v.View, player.NewStage(v, t))
	if err != nil {
		return nil, fmt.Errorf("parameter view: %w", err)
	}
	return &Window{Server: s, feed: player.Feed{Camera: player.NewCamera(v, t)}}, nil
}

// Add takes each tick. A tick that comes with a sight ends a frame.
func (w *Window) Add(m player.Moment, sight *pilot.Sight) {
	w.feed.Add(m)
	if sight != nil && w.Watched() {
		w.flush(sight)
	}
}

func (w *Window) flush(sight *pilot.Sight) {
	if markings, ok := w.feed.Markings(sight); ok {
		w.post(markingsTopic, markings)
	}
	if frame, ok := w.feed.Frame(sight); ok {
		w.send(frame)
	}
	if history, ok := w.feed.History(); ok {
		w.post(historyTopic, history)
	}
}

// Notify shows what is wrong outside the pilot, in place of what it last showed. It needs no ticks.
func (w *Window) Notify(notices []player.Notice) {
	if !slices.Equal(notices, w.notices) {
		w.notices = append([]player.Notice{}, notices...)
		w.post(noticesTopic, player.Packet{Notices: &w.notices})
	}
}

// End shows the viewers the last ticks and how the drive ended, and closes the server.
func (w *Window) End(e player.Ending) {
	e = w.feed.End(e)
	w.flush(new(pilot.Sight))
	w.post(endingTopic, player.Packet{Ending: &e})
	w.Close()
}
