package player

import "dmdmpc/internal/pilot"

// Feed cuts a drive into the packets of the live page.
type Feed struct {
	*Camera
	rows   []row // since the last frame
	packer shapePacker
	told   int // laps and events, as of the last History
}

// Add takes every tick, watched or not, so that no lap is missed.
func (f *Feed) Add(m Moment) {
	const most = 50
	if len(f.rows) == most {
		f.rows = f.rows[:0]
	}
	f.rows = append(f.rows, f.take(m))
}

// Frame returns the ticks since the last frame, if there are any. The sight is of the last of them.
func (f *Feed) Frame(sight *pilot.Sight) (Packet, bool) {
	if len(f.rows) == 0 {
		return Packet{}, false
	}
	details := []detail{{f.clock.Milliseconds(), f.packer.pack(sight, f.last.Status.Obstacles.All())}}
	r := f.reel(f.rows, details, []panel{f.panel()})
	f.rows = f.rows[:0]
	return Packet{Reel: &r, details: details}, true
}

// Markings returns the racing line and the zones, if they have changed.
func (f *Feed) Markings(sight *pilot.Sight) (Packet, bool) {
	m, changed := f.markingsIn(sight)
	return Packet{Markings: []markings{m}}, changed
}

// History returns the latest laps and events, if there has been one more since it was last called.
func (f *Feed) History() (Packet, bool) {
	const mostLaps, mostEvents = 1000, 100
	if f.told == len(f.laps.done)+f.events.count {
		return Packet{}, false
	}
	f.told = len(f.laps.done) + f.events.count
	return Packet{History: &history{f.laps.latest(mostLaps), f.events.all[max(len(f.events.all)-mostEvents, 0):]}}, true
}
