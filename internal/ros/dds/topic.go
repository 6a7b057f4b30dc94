package dds

// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"fmt"
	"unsafe"

	"dmdmpc/internal/ros/transport"
)

// Topic names a DDS topic and its type.
type Topic struct {
	Name, Type string
	UserData   string // of each endpoint that is created on it
}

// QoS is an endpoint's quality of service.
type QoS = transport.QoS

func newQoS(userData string) *C.dds_qos_t {
	qos := C.call_create_qos()
	if userData != "" {
		C.call_qset_userdata(qos, unsafe.Pointer(unsafe.StringData(userData)), C.size_t(len(userData)))
	}
	return qos
}

func nativeQoS(q QoS, userData string) *C.dds_qos_t {
	const unlimited = C.DDS_LENGTH_UNLIMITED
	qos := newQoS(userData)
	C.call_qset_history(qos, C.DDS_HISTORY_KEEP_LAST, C.int32_t(q.Depth))
	C.call_qset_writer_data_lifecycle(qos, false)
	C.call_qset_reliability(qos, C.DDS_RELIABILITY_BEST_EFFORT, 0)
	if q.Reliable {
		C.call_qset_reliability(qos, C.DDS_RELIABILITY_RELIABLE, 0)
	}
	if q.Latched {
		C.call_qset_durability(qos, C.DDS_DURABILITY_TRANSIENT_LOCAL)
		// This policy, not the history, decides how much a late reader gets.
		C.call_qset_durability_service(qos, 0, C.DDS_HISTORY_KEEP_LAST, C.int32_t(q.Depth), unlimited, unlimited, unlimited)
	}
	if q.Lifespan > 0 {
		C.call_qset_lifespan(qos, C.dds_duration_t(q.Lifespan))
	}
	return qos
}

// endpoint is what readers and writers have in common.
type endpoint struct {
	entity C.dds_entity_t
	topic  C.raw_topic
}

func (p *Participant) newEndpoint(t Topic, q QoS, create func(topic C.dds_entity_t, qos *C.dds_qos_t) C.dds_entity_t) (endpoint, error) {
	name, typeName := C.CString(t.Name), C.CString(t.Type)
	defer C.free(unsafe.Pointer(name))
	defer C.free(unsafe.Pointer(typeName))
	e := endpoint{topic: C.raw_create_topic(p.entity, name, typeName)}
	if e.entity = e.topic.entity; e.entity >= 0 {
		qos := nativeQoS(q, t.UserData)
		defer C.call_delete_qos(qos)
		e.entity = create(e.topic.entity, qos)
	}
	if err := check(e.entity); err != nil {
		return e, fmt.Errorf("DDS topic %s: %w", t.Name, err)
	}
	return e, nil
}

// GUID returns the endpoint's identity.
func (e endpoint) GUID() GUID { return guidOf(e.entity) }

// Peer describes a matched endpoint.
type Peer struct {
	GUID     GUID
	UserData string
}

// peerOf consumes data, which is nil if the endpoint has gone.
func peerOf(data *C.dds_builtintopic_endpoint_t) (Peer, bool) {
	if data == nil {
		return Peer{}, false
	}
	defer C.call_builtintopic_free_endpoint(data)
	peer := Peer{GUID: *(*GUID)(unsafe.Pointer(&data.key))}
	var userData unsafe.Pointer
	var size C.size_t
	if C.call_qget_userdata(data.qos, &userData, &size) { //nolint:gocritic // about the code that cgo generates
		peer.UserData = C.GoStringN((*C.char)(userData), C.int(size))
		C.call_free(userData)
	}
	return peer, true
}

// Census counts the writers on one topic, this participant's included, without subscribing to it.
type Census struct {
	reader  C.dds_entity_t
	topic   []byte // NUL-terminated
	writers map[C.dds_instance_handle_t]struct{}
}

// NewCensus starts counting the writers on the named topic, of any type.
func (p *Participant) NewCensus(topic string) (*Census, error) {
	reader := C.call_create_reader(p.entity, C.DDS_BUILTIN_TOPIC_DCPSPUBLICATION, nil, nil)
	if err := check(reader); err != nil {
		return nil, fmt.Errorf("watching the DDS topic %s: %w", topic, err)
	}
	return &Census{reader: reader, topic: []byte(topic + "\x00"), writers: map[C.dds_instance_handle_t]struct{}{}}, nil
}

// Writers returns the present count. It is for one goroutine.
func (c *Census) Writers() int {
	for {
		news := C.next_publication(c.reader, (*C.char)(unsafe.Pointer(&c.topic[0])))
		switch {
		case news.handle == 0:
			return len(c.writers)
		case bool(news.present):
			c.writers[news.handle] = struct{}{}
		default:
			delete(c.writers, news.handle)
		}
	}
}
