// Package history remembers the last second or so of a signal.
package history

import (
	"iter"
	"math"
	"sort"
	"time"
)

// LongAgo stands for "never". Subtracting it from a real time cannot overflow.
const LongAgo = time.Duration(math.MinInt64 / 4)

const (
	// LongestGap is the most time between two samples whose difference still gives a rate.
	LongestGap = 150 * time.Millisecond
	// ImuTimeout is how long an IMU reading counts.
	ImuTimeout = 100 * time.Millisecond
)

// Series keeps the latest values of a signal in order of time: at 1 kHz, a second's worth.
type Series[T any] struct {
	entries [1024]Timed[T]
	added   int
}

// Timed is one entry. One that is missing is dated LongAgo.
type Timed[T any] struct {
	At    time.Duration
	Value T
}

// Add passes over a value that is not newer than the last.
func (h *Series[T]) Add(at time.Duration, value T) {
	if at > h.Newest() {
		h.entries[h.added%len(h.entries)] = Timed[T]{at, value}
		h.added++
	}
}

// Back returns the entry that came n before the newest.
func (h *Series[T]) Back(n int) Timed[T] {
	if n < 0 || n >= min(h.added, len(h.entries)) {
		return Timed[T]{At: LongAgo}
	}
	return h.entries[(h.added-1-n)%len(h.entries)]
}

// Newest returns the time of the last entry.
func (h *Series[T]) Newest() time.Duration { return h.Back(0).At }

// Around returns the last entry at or before t and the first after it.
func (h *Series[T]) Around(t time.Duration) (before, after Timed[T]) {
	n := sort.Search(min(h.added, len(h.entries)), func(n int) bool { return h.Back(n).At <= t })
	return h.Back(n), h.Back(n - 1)
}

// Between yields the values after from and up to to, newest first.
func (h *Series[T]) Between(from, to time.Duration) iter.Seq[T] {
	return func(yield func(T) bool) {
		for n := 0; h.Back(n).At > from; n++ {
			if e := h.Back(n); e.At <= to && !yield(e.Value) {
				return
			}
		}
	}
}

// After yields the entries that are newer than t, oldest first.
func (h *Series[T]) After(t time.Duration) iter.Seq[Timed[T]] {
	return func(yield func(Timed[T]) bool) {
		n := 0
		for h.Back(n).At > t {
			n++
		}
		for n > 0 && yield(h.Back(n-1)) {
			n--
		}
	}
}
