package ros

import (
	"slices"
	"sync/atomic"
	"time"

	"dmdmpc/internal/ros/transport"
	"dmdmpc/msgs"
)

// Best effort matches every publisher. The depth outlasts several late ticks at 1 kHz.
var inboxQoS = QoS{Depth: 128}

// Option changes a subscription.
type Option int

const (
	// FromLatched also gets what was published earlier, as on /tf_static. It matches only latched publishers.
	FromLatched Option = iota + 1
	// Optional leaves the topic out, with a line in the log, where the transport is rcl and ROS lacks the type.
	Optional
)

// Inbox hands the messages of several topics to one goroutine, in the order of their arrival.
type Inbox struct {
	node          *Node
	Subscriptions []*Subscription
}

// Subscription is one topic of an inbox.
type Subscription struct {
	Name      string       // after remapping
	Malformed atomic.Int64 // messages dropped because they did not decode

	reader  transport.Reader
	message msgs.Message
	handle  func(arrived time.Duration)
	next    transport.Sample
	waiting bool // whether next holds a sample
}

// Publishers returns how many publishers are matched now. It is for the goroutine that drains, and makes no garbage.
func (s *Subscription) Publishers() int { return s.reader.WriterCount() }

// Unheard returns how many of the Publishers have not yet had a message handled. A malformed one does not count.
func (s *Subscription) Unheard() int { return s.reader.Unheard() }

// LeftOut reports whether the node has started without this Optional topic.
func (s *Subscription) LeftOut() bool { return transport.LeftOut(s.reader) }

// NewInbox returns an empty inbox.
func (n *Node) NewInbox() *Inbox { return &Inbox{node: n} }

// Subscribe adds a topic. Drain decodes each of its messages into m and calls
// handle with the time of arrival, by Monotonic. Each arrival wakes waiter, unless that is nil.
func (b *Inbox) Subscribe(name string, m msgs.Message, waiter *Waiter, handle func(arrived time.Duration), options ...Option) *Subscription {
	topic := transport.Topic{Name: b.node.Resolve(name), Type: m.TypeName(), Optional: slices.Contains(options, Optional)}
	qos := inboxQoS
	if slices.Contains(options, FromLatched) {
		qos.Reliable, qos.Latched = true, true // history reaches only a reliable reader
	}
	s := &Subscription{Name: topic.Name, reader: b.node.newReader(topic, qos, waiter), message: m, handle: handle}
	b.Subscriptions = append(b.Subscriptions, s)
	return s
}

// Drain handles what had arrived when it was called, so a flood cannot keep it from returning.
func (b *Inbox) Drain() {
	until := Monotonic()
	for _, s := range b.Subscriptions {
		if !s.waiting {
			s.next, s.waiting = s.reader.Take()
		}
	}
	for s := b.oldest(until); s != nil; s = b.oldest(until) {
		if msgs.Decode(s.next.Data, s.message) == nil {
			s.reader.MarkHeard(s.next)
			s.handle(s.next.Arrived)
		} else {
			s.Malformed.Add(1)
		}
		s.next, s.waiting = s.reader.Take()
	}
}

func (b *Inbox) oldest(until time.Duration) *Subscription {
	var oldest *Subscription
	for _, s := range b.Subscriptions {
		if s.waiting && s.next.Arrived <= until {
			oldest, until = s, s.next.Arrived
		}
	}
	return oldest
}
