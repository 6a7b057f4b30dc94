package history

import (
	"time"

	"dmdmpc/internal/pilot/status"
)

// Meter counts the messages of one stream.
type Meter struct {
	Accepted, Dropped uint64
	First             time.Duration // when one was first accepted
	Arrival, Stamp    time.Duration // of the last accepted
	Interval          float64       // smoothed, in s
}

// NewMeter returns a meter that has seen nothing.
func NewMeter() Meter { return Meter{Arrival: LongAgo, Stamp: LongAgo} }

// Accept counts a good message.
func (m *Meter) Accept(now, stamp time.Duration) {
	if m.Accepted > 0 {
		const memory = 20 // messages
		m.Interval += ((now - m.Arrival).Seconds() - m.Interval) / float64(min(m.Accepted, memory))
	} else {
		m.First = now
	}
	m.Accepted++
	m.Arrival, m.Stamp = now, stamp
}

// Status describes the stream.
func (m *Meter) Status(now time.Duration) status.Input {
	s := status.Input{Accepted: m.Accepted, Dropped: m.Dropped}
	if m.Accepted > 0 {
		s.Age = now - m.Stamp
	}
	if m.Interval > 0 {
		// A stream that has dried up must not keep its old rate.
		s.Rate = 1 / max(m.Interval, (now-m.Arrival).Seconds()/2)
	}
	return s
}
