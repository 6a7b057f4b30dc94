package pilot

import (
	"math"
	"sort"
	"time"
)

// longAgo stands for "never". Subtracting it from a real time cannot overflow.
const longAgo = time.Duration(math.MinInt64 / 4)

func seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// history keeps the latest values of a signal in order of time: at 1 kHz, a second's worth.
type history[T any] struct {
	entries [1024]timed[T]
	added   int
}

type timed[T any] struct {
	at    time.Duration
	value T
}

// add refuses a value that is not newer than the last.
func (h *history[T]) add(at time.Duration, value T) bool {
	if at <= h.newest() {
		return false
	}
	h.entries[h.added%len(h.entries)] = timed[T]{at, value}
	h.added++
	return true
}

// back returns the entry that came n before the newest.
func (h *history[T]) back(n int) timed[T] {
	if n < 0 || n >= min(h.added, len(h.entries)) {
		return timed[T]{at: longAgo}
	}
	return h.entries[(h.added-1-n)%len(h.entries)]
}

func (h *history[T]) newest() time.Duration { return h.back(0).at }

// around returns the last entry at or before t and the first after it. One
// that is missing is dated longAgo.
func (h *history[T]) around(t time.Duration) (before, after timed[T]) {
	n := sort.Search(min(h.added, len(h.entries)), func(n int) bool { return h.back(n).at <= t })
	return h.back(n), h.back(n - 1)
}

// meter counts the messages of one stream.
type meter struct {
	accepted, dropped uint64
	first             time.Duration // when one was first accepted
	arrival, stamp    time.Duration // of the last accepted
	interval          float64       // smoothed, in s
}

func newMeter() meter { return meter{arrival: longAgo, stamp: longAgo} }

func (m *meter) accept(now, stamp time.Duration) {
	if m.accepted > 0 {
		const memory = 20 // messages
		m.interval += ((now - m.arrival).Seconds() - m.interval) / float64(min(m.accepted, memory))
	} else {
		m.first = now
	}
	m.accepted++
	m.arrival, m.stamp = now, stamp
}

func (m *meter) status(now time.Duration) InputStatus {
	s := InputStatus{Accepted: m.accepted, Dropped: m.dropped}
	if m.accepted > 0 {
		s.Age = now - m.stamp
	}
	if m.interval > 0 {
		// A stream that has dried up must not keep its old rate.
		s.Rate = 1 / max(m.interval, (now-m.arrival).Seconds()/2)
	}
	return s
}
