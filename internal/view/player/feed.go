package player

import (
	"encoding/json"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/pilot"
)

// Feed cuts a drive into the frames of the live page.
type Feed struct {
	*Camera
	rows []row // since the last frame
}

// Add takes every tick, watched or not, so that no lap is missed.
func (f *Feed) Add(m Moment) {
	const most = 50
	if len(f.rows) == most {
		f.rows = f.rows[:0]
	}
	f.rows = append(f.rows, f.take(m))
}

// Frame returns, as one line of JSON, the ticks since the last frame. The sight is of the last of them.
func (f *Feed) Frame(sight *pilot.Sight) []byte {
	const mostLaps = 20
	r := f.reel(f.rows, []json.RawMessage{f.detail(sight)}, f.laps[max(len(f.laps)-mostLaps, 0):])
	f.rows = f.rows[:0]
	return must.Get(json.Marshal(r))
}
