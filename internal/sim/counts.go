package sim

// Counts returns the timed laps, the departures from the track and the contacts so far. Unlike Result, it is cheap enough for every tick.
func (s *Score) Counts() (laps, offTrack, contacts int) {
	return len(s.laps), s.offTrack, s.contacts.count
}
