package rcl

import (
	"slices"

	"dmdmpc/internal/ros/transport"
)

// roll counts the writers that have not spoken. rcl tells how many are matched
// and who sent a message, but not who has left. Where that could have been a
// silent writer or another, the silent one is taken to be there still, until
// enough of the others have spoken again.
type roll struct {
	matched, unheard int
	known            []transport.WriterID // that have spoken, oldest first; some may have left
	present          []transport.WriterID // that have spoken since the last one left
}

// maxKnown bounds the memory of writers that come and go.
const maxKnown = 256

func newRoll() roll {
	return roll{known: make([]transport.WriterID, 0, maxKnown), present: make([]transport.WriterID, 0, maxKnown)}
}

func (r *roll) knows(w transport.WriterID) bool { return slices.Contains(r.known, w) }

// rise takes note of newcomers alone. A writer's last message is heard after it has left.
func (r *roll) rise(matched int) {
	if matched > r.matched {
		r.unheard += matched - r.matched
		r.matched = matched
	}
}

func (r *roll) hear(w transport.WriterID) {
	if !r.knows(w) {
		r.known, r.unheard = remember(r.known, w), max(0, r.unheard-1)
	}
	if !slices.Contains(r.present, w) {
		r.present = remember(r.present, w)
	}
}

func remember(list []transport.WriterID, w transport.WriterID) []transport.WriterID {
	if len(list) == maxKnown {
		list = slices.Delete(list, 0, 1)
	}
	return append(list, w)
}

// call returns the count, given how many writers are matched now.
func (r *roll) call(matched int) int {
	if r.rise(matched); matched < r.matched || matched < len(r.present) {
		r.matched, r.present = matched, r.present[:0]
	}
	r.unheard = min(r.unheard, matched-len(r.present))
	return r.unheard
}
