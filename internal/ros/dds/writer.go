package dds

// #include "bridge.h"
import "C"

import (
	"time"
	"unsafe"

	"dmdmpc/internal/ros/transport"
)

// Writer publishes on one topic. It is safe for concurrent use.
type Writer struct{ endpoint }

// NewWriter creates a writer.
func (p *Participant) NewWriter(t Topic, q QoS) (*Writer, error) {
	e, err := p.newEndpoint(t, q, func(topic C.dds_entity_t, qos *C.dds_qos_t) C.dds_entity_t {
		return C.call_create_writer(p.entity, topic, qos, nil)
	})
	return &Writer{e}, err
}

func bytesOf(data []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }

// Write sends a copy of a serialized sample. It waits neither for readers nor for their links (see lanes.c), and does not allocate.
func (w *Writer) Write(data []byte) error {
	return check(C.raw_write(w.entity, w.topic._type, bytesOf(data), C.size_t(len(data))))
}

// Flush waits until the reliable readers have all that was written, or for the timeout.
func (w *Writer) Flush(timeout time.Duration) {
	C.call_wait_for_acks(w.entity, C.dds_duration_t(timeout))
}

// ReaderCount returns the number of matched readers.
func (w *Writer) ReaderCount() int {
	return max(0, int(C.call_get_matched_subscriptions(w.entity, nil, 0)))
}

// Readers describes the matched readers.
func (w *Writer) Readers() []Peer {
	handles := make([]C.dds_instance_handle_t, w.ReaderCount()+1)
	count := int(C.call_get_matched_subscriptions(w.entity, &handles[0], C.size_t(len(handles))))
	var peers []Peer
	for _, handle := range handles[:max(0, min(count, len(handles)))] {
		if peer, ok := peerOf(C.call_get_matched_subscription_data(w.entity, handle)); ok {
			peers = append(peers, peer)
		}
	}
	return peers
}

// LastWords takes over the runtime's crash output. A process can call it once.
func (w *Writer) LastWords() (transport.LastWords, error) {
	return transport.NewLastWords(unsafe.Pointer(C.raw_voice(w.entity, w.topic._type)))
}
