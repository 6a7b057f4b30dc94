package inputs

import (
	"time"

	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// Stream counts and times the messages of one topic.
type Stream struct {
	Accepted, Dropped uint64
	First             time.Duration // when one was first accepted
	Arrival, Stamp    time.Duration // of the last accepted
	interval          float64       // smoothed, in s
}

func newStream() Stream { return Stream{Arrival: history.LongAgo, Stamp: history.LongAgo} }

// Heard reports whether any message has arrived, good or bad.
func (s *Stream) Heard() bool { return s.Accepted+s.Dropped > 0 }

// A stampVerdict says what is wrong with a stamp.
type stampVerdict uint8

const (
	stampGood stampVerdict = iota
	stampRepeated
	stampOtherClock
	stampFuture
	stampOutOfOrder
	stampLate
)

// check is the one rule for stamps. It returns the message's time on the pilot's clock, which is its arrival if it has no stamp.
func (s *Stream) check(at arrival, stamp msgs.Time, oldest time.Duration) (time.Duration, stampVerdict) {
	const (
		lead       = 100 * time.Millisecond // that a stamp may have, since /clock comes in steps and devices' clocks jitter
		otherClock = 10 * time.Second       // is no delay
	)
	t := stamp.Duration() + at.offset
	if stamp == (msgs.Time{}) {
		t = at.now
	}
	switch age := at.now - t; {
	case t == s.Stamp:
		return t, stampRepeated
	case age.Abs() > otherClock:
		return t, stampOtherClock
	case age < -lead:
		return t, stampFuture
	case t < s.Stamp:
		return t, stampOutOfOrder
	case age > oldest:
		return t, stampLate
	}
	return t, stampGood
}

func (s *Stream) accept(now, stamp time.Duration) {
	if s.Accepted > 0 {
		const memory = 20 // messages
		s.interval += ((now - s.Arrival).Seconds() - s.interval) / float64(min(s.Accepted, memory))
	} else {
		s.First = now
	}
	s.Accepted++
	s.Arrival, s.Stamp = now, stamp
}

// Status describes the stream.
func (s *Stream) Status(now time.Duration) status.Input {
	in := status.Input{Accepted: s.Accepted, Dropped: s.Dropped}
	if s.Accepted > 0 {
		in.Age = now - s.Stamp
	}
	if s.interval > 0 {
		// A stream that has dried up must not keep its old rate.
		in.Rate = 1 / max(s.interval, (now-s.Arrival).Seconds()/2)
	}
	return in
}
