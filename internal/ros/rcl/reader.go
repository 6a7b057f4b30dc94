package rcl

// #include "bridge.h"
import "C"

import (
	"fmt"
	"sync/atomic"
	"time"
	"unsafe"

	"dmdmpc/internal/ros/transport"
)

// reader takes all that is waiting at once. The middlewares' own times of
// reception are on the wall clock or missing, so a callback stamps each arrival,
// and only a whole batch can be matched with those stamps.
type reader struct {
	subscription *C.subscription
	waiter       *transport.Waiter
	roll         roll

	slots   []C.slot
	arrived []time.Duration // of the slots that are filled
	next    int
	used    uint64 // stamps
}

// NewReader implements transport.Transport.
func (t *Transport) NewReader(topic transport.Topic, q transport.QoS, waiter *transport.Waiter) (transport.Reader, error) {
	support, err := typeSupport("message", topic.Type)
	if err != nil {
		return nil, err
	}
	batch := max(1, min(q.Depth, C.STAMPS))
	r := &reader{
		subscription: alloc[C.subscription](1), waiter: waiter, roll: newRoll(), slots: unsafe.Slice(alloc[C.slot](batch), batch),
		arrived: make([]time.Duration, 0, batch),
	}
	t.closers = append(t.closers, func() { r.close(t.node) })
	r.subscription.arrivals.event_fd = C.int(waiter.Descriptor())
	if err := check(C.subscription_open(r.subscription, t.node, support, cString(topic.Name), nativeQoS(q))); err != nil {
		return nil, fmt.Errorf("subscribing to %s: %w", topic.Name, err)
	}
	return r, nil
}

func (r *reader) close(node *C.ros_node) {
	C.subscription_close(r.subscription, node)
	for i := range r.slots {
		C.free(unsafe.Pointer(r.slots[i].message.buffer))
	}
	C.free(unsafe.Pointer(&r.slots[0]))
	C.free(unsafe.Pointer(r.subscription))
}

func (r *reader) Take() (transport.Sample, bool) {
	if r.next == len(r.arrived) {
		r.refill()
	}
	if r.next == len(r.arrived) {
		return transport.Sample{}, false
	}
	slot, arrived := &r.slots[r.next], r.arrived[r.next]
	r.next++
	return transport.Sample{Data: bytesOf(&slot.message), Arrived: arrived, Writer: *(*transport.WriterID)(unsafe.Pointer(&slot.writer))}, true
}

func bytesOf(m *C.abi_serialized) []byte { return unsafe.Slice((*byte)(m.buffer), m.buffer_length) }

func (r *reader) stamped() uint64 {
	return atomic.LoadUint64((*uint64)(unsafe.Pointer(&r.subscription.arrivals.count)))
}

func (r *reader) refill() {
	taken, stamped := 0, r.stamped()
	for taken < len(r.slots) {
		if C.subscription_take(r.subscription, &r.slots[taken]) {
			taken++
		} else if again := r.stamped(); again != stamped {
			stamped = again // one came meanwhile, and may still be waiting
		} else {
			break
		}
	}
	// Surplus stamps are the oldest: of messages that the history dropped, or that were taken early.
	r.arrived = r.arrived[:0]
	for i := stamped - min(stamped-r.used, uint64(taken)); i < stamped; i++ {
		r.arrived = append(r.arrived, time.Duration(r.subscription.arrivals.stamps[i%C.STAMPS]))
	}
	r.used, r.next = stamped, 0
	// A message can be taken just before its callback, which then may never come.
	for len(r.arrived) < taken {
		if r.arrived = append(r.arrived, transport.Monotonic()); r.waiter != nil {
			r.waiter.Wake()
		}
	}
}

func (r *reader) WriterCount() int { return int(C.subscription_writers(r.subscription)) }

func (r *reader) MarkHeard(s transport.Sample) {
	if !r.roll.knows(s.Writer) {
		r.roll.rise(r.WriterCount())
	}
	r.roll.hear(s.Writer)
}

func (r *reader) Unheard() int { return r.roll.call(r.WriterCount()) }
