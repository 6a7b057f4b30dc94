package dds

// #include "bridge.h"
import "C"

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Reader receives on one topic. It is for one goroutine.
type Reader struct {
	endpoint
	buffer         []byte
	matched, heard []C.dds_instance_handle_t // writers
}

// usualWriters is how many writers a reader can keep track of before it allocates.
const usualWriters = 32

// NewReader creates a reader. Each sample that arrives wakes waiter, unless that is nil.
func (p *Participant) NewReader(t Topic, q QoS, waiter *Waiter) (*Reader, error) {
	e, err := p.newEndpoint(t, q, func(topic C.dds_entity_t, qos *C.dds_qos_t) C.dds_entity_t {
		if waiter == nil {
			return C.dds_create_reader(p.entity, topic, qos, nil)
		}
		return C.create_waking_reader(p.entity, topic, qos, C.int(waiter.fd))
	})
	return &Reader{
		endpoint: e,
		matched:  make([]C.dds_instance_handle_t, usualWriters),
		heard:    make([]C.dds_instance_handle_t, 0, usualWriters),
	}, err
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

// writers lists the matched writers, until the next call.
func (r *Reader) writers() []C.dds_instance_handle_t {
	for {
		count := max(0, int(C.dds_get_matched_publications(r.entity, &r.matched[0], C.size_t(len(r.matched)))))
		if count <= len(r.matched) {
			return r.matched[:count]
		}
		r.matched = make([]C.dds_instance_handle_t, 2*count)
	}
}

// WriterCount returns the number of matched writers.
func (r *Reader) WriterCount() int { return len(r.writers()) }

// MarkHeard takes the writer of s off Unheard's count.
func (r *Reader) MarkHeard(s Sample) {
	if slices.Contains(r.heard, s.writer) {
		return
	}
	present := r.writers()
	r.heard = slices.DeleteFunc(r.heard, func(w C.dds_instance_handle_t) bool { return !slices.Contains(present, w) })
	r.heard = append(r.heard, s.writer)
}

// Unheard counts the matched writers of which no sample has been given to MarkHeard.
func (r *Reader) Unheard() (count int) {
	for _, w := range r.writers() {
		if !slices.Contains(r.heard, w) {
			count++
		}
	}
	return count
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
