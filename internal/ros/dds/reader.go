package dds

// #include "bridge.h"
import "C"

import (
	"encoding/binary"
	"slices"
	"time"
	"unsafe"

	"dmdmpc/internal/ros/transport"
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
func (p *Participant) NewReader(t Topic, q QoS, waiter *transport.Waiter) (*Reader, error) {
	e, err := p.newEndpoint(t, q, func(topic C.dds_entity_t, qos *C.dds_qos_t) C.dds_entity_t {
		if waiter == nil {
			return C.call_create_reader(p.entity, topic, qos, nil)
		}
		return C.create_waking_reader(p.entity, topic, qos, C.int(waiter.Descriptor()))
	})
	return &Reader{
		endpoint: e,
		matched:  make([]C.dds_instance_handle_t, usualWriters),
		heard:    make([]C.dds_instance_handle_t, 0, usualWriters),
	}, err
}

// Sample is a received sample, still serialized.
type Sample = transport.Sample

func idOf(writer C.dds_instance_handle_t) (id transport.WriterID) {
	binary.NativeEndian.PutUint64(id[:], uint64(writer))
	return id
}

func handleOf(s Sample) C.dds_instance_handle_t {
	return C.dds_instance_handle_t(binary.NativeEndian.Uint64(s.Writer[:]))
}

// Take removes the oldest sample, if there is one. It allocates only for the largest sample so far.
func (r *Reader) Take() (Sample, bool) {
	raw := C.raw_take(r.entity)
	if raw.held == nil {
		return Sample{}, false
	}
	r.buffer = append(r.buffer[:0], unsafe.Slice((*byte)(raw.bytes), raw.size)...)
	C.raw_release(raw.held)
	return Sample{Data: r.buffer, Arrived: time.Duration(raw.arrived), Writer: idOf(raw.writer)}, true
}

// Sender describes the writer of s, unless it has gone.
func (r *Reader) Sender(s Sample) (Peer, bool) {
	return peerOf(C.call_get_matched_publication_data(r.entity, handleOf(s)))
}

// writers lists the matched writers, until the next call.
func (r *Reader) writers() []C.dds_instance_handle_t {
	for {
		count := max(0, int(C.call_get_matched_publications(r.entity, &r.matched[0], C.size_t(len(r.matched)))))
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
	if slices.Contains(r.heard, handleOf(s)) {
		return
	}
	present := r.writers()
	r.heard = slices.DeleteFunc(r.heard, func(w C.dds_instance_handle_t) bool { return !slices.Contains(present, w) })
	r.heard = append(r.heard, handleOf(s))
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
