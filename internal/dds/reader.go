package dds

// #include "bridge.h"
import "C"

import (
	"encoding/binary"
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Reader receives on one topic. It is for one goroutine.
type Reader struct {
	endpoint
	buffer []byte
}

// NewReader creates a reader. Each sample that arrives wakes waiter, unless that is nil.
func (p *Participant) NewReader(t Topic, q QoS, waiter *Waiter) (*Reader, error) {
	e, err := p.newEndpoint(t, q, func(topic C.dds_entity_t, qos *C.dds_qos_t) C.dds_entity_t {
		if waiter == nil {
			return C.dds_create_reader(p.entity, topic, qos, nil)
		}
		return C.create_waking_reader(p.entity, topic, qos, C.int(waiter.fd))
	})
	return &Reader{endpoint: e}, err
}

// Sample is a received sample, still serialized.
type Sample struct {
	Data    []byte        // valid until the reader's next Take
	Arrived time.Duration // by Monotonic
	writer  C.dds_instance_handle_t
}

// Take removes the oldest sample, if there is one. It allocates only for the largest sample so far.
func (r *Reader) Take() (Sample, bool) {
	raw := C.raw_take(r.entity)
	if raw.held == nil {
		return Sample{}, false
	}
	r.buffer = append(r.buffer[:0], unsafe.Slice((*byte)(raw.bytes), raw.size)...)
	C.raw_release(raw.held)
	return Sample{Data: r.buffer, Arrived: time.Duration(raw.arrived), writer: raw.writer}, true
}

// Sender describes the writer of s, unless it has gone.
func (r *Reader) Sender(s Sample) (Peer, bool) {
	return peerOf(C.dds_get_matched_publication_data(r.entity, s.writer))
}

// Waiter lets one goroutine sleep until a sample arrives. It sleeps in the
// kernel, on the monotonic clock: Go's timers can be a millisecond late, and
// Cyclone's wait sets follow the wall clock.
type Waiter struct{ fd int }

// NewWaiter returns a waiter. Close it after the participant whose readers wake it.
func NewWaiter() (*Waiter, error) {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return nil, fmt.Errorf("creating an eventfd: %w", err)
	}
	return &Waiter{fd}, nil
}

// Wait returns after the timeout, or once woken since the last call. A signal can end it early.
func (w *Waiter) Wait(timeout time.Duration) {
	C.wait_for_event(C.int(w.fd), C.int64_t(max(0, timeout)))
}

// Wake ends the present or the next Wait. Any goroutine may call it.
func (w *Waiter) Wake() {
	var one [8]byte
	binary.NativeEndian.PutUint64(one[:], 1)
	_, _ = unix.Write(w.fd, one[:]) // fails only if the counter is full, which wakes too
}

// Close releases the waiter.
func (w *Waiter) Close() { _ = unix.Close(w.fd) }
