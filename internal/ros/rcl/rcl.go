// Package rcl is the transport through a ROS 2 installation, and so through
// whichever middleware that uses. It loads rcl and each type's support at run
// time, and is compiled with no ROS header: abi.h has all that it assumes.
package rcl

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"time"
	"unsafe"

	"dmdmpc/internal/ros/transport"
)

// Transport implements transport.Transport.
type Transport struct {
	log       transport.Log
	node      *C.ros_node
	closers   []func()
	describer *server // nil before Jazzy
}

// Open creates a node. rcl itself reads the variables for the domain, discovery and security.
func Open(id transport.Identity, log transport.Log) (*Transport, error) {
	if err := Load(); err != nil {
		return nil, err
	}
	t := &Transport{log: log, node: alloc[C.ros_node](1)}
	if err := check(C.node_open(t.node, cString(id.Name), cString(id.Namespace), cString(id.Enclave))); err != nil {
		t.Attend() // the cause is often in the log
		C.free(unsafe.Pointer(t.node))
		return nil, fmt.Errorf("starting a node through rcl: %w", err)
	}
	return t, nil
}

// Middleware names the one in use, such as rmw_fastrtps_cpp.
func (*Transport) Middleware() string { return C.GoString(C.node_middleware()) }

func nativeQoS(q transport.QoS) C.abi_qos {
	qos := C.abi_qos{
		history: C.ABI_KEEP_LAST, depth: C.size_t(q.Depth), reliability: C.ABI_BEST_EFFORT, durability: C.ABI_VOLATILE,
		lifespan: C.abi_time{sec: C.uint64_t(q.Lifespan / time.Second), nsec: C.uint64_t(q.Lifespan % time.Second)},
	}
	if q.Reliable {
		qos.reliability = C.ABI_RELIABLE
	}
	if q.Latched {
		qos.durability = C.ABI_TRANSIENT_LOCAL
	}
	return qos
}

// Start implements transport.Transport. rcl has kept the graph up to date.
func (*Transport) Start() error { return nil }

// Attend serves ~/get_type_description, and passes ROS's log on.
func (t *Transport) Attend() {
	if t.describer != nil {
		t.describer.describe(t.node)
	}
	for {
		select {
		case r := <-remarks:
			if r.warning {
				t.log.Warnf("%s", r.text)
			} else {
				t.log.Infof("%s", r.text)
			}
		default:
			return
		}
	}
}

// Close implements transport.Transport.
func (t *Transport) Close() {
	for _, closer := range slices.Backward(t.closers) {
		closer()
	}
	C.node_close(t.node)
	C.free(unsafe.Pointer(t.node))
}

type writer struct {
	publisher *C.publisher
	voice     *C.voice
}

// NewWriter implements transport.Transport.
func (t *Transport) NewWriter(topic transport.Topic, q transport.QoS) (transport.Writer, error) {
	support, err := typeSupport("message", topic.Type)
	if err != nil {
		return nil, err
	}
	p := alloc[C.publisher](1) // never freed, since the last words may come at any time
	if err := check(C.publisher_open(p, t.node, support, cString(topic.Name), nativeQoS(q))); err != nil {
		return nil, fmt.Errorf("publishing on %s: %w", topic.Name, err)
	}
	t.closers = append(t.closers, func() { C.publisher_close(p, t.node) })
	return writer{p, &p.voice}, nil
}

var errNotSent = errors.New("rcl did not send the message")

func (w writer) Write(data []byte) error {
	if !C.publisher_write(w.voice, unsafe.Pointer(unsafe.SliceData(data)), C.size_t(len(data))) {
		return errNotSent
	}
	return nil
}

func (w writer) Flush(timeout time.Duration) {
	C.publisher_flush(w.voice, C.int64_t(max(0, timeout))) // a negative one is for ever
}

func (w writer) ReaderCount() int { return int(C.publisher_readers(w.publisher)) }

func (w writer) LastWords() (transport.LastWords, error) {
	return transport.NewLastWords(unsafe.Pointer(w.voice))
}

type census struct {
	node  *C.ros_node
	topic *C.char
}

// NewCensus implements transport.Transport.
func (t *Transport) NewCensus(topic string) (transport.Census, error) {
	return census{t.node, cString(topic)}, nil
}

func (c census) Writers() int { return int(C.node_count_publishers(c.node, c.topic)) }
