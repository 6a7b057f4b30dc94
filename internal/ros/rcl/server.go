package rcl

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"time"
	"unsafe"

	"dmdmpc/internal/ros/transport"
)

type server struct {
	name    string
	log     transport.Log
	service *C.service
}

// NewServer implements transport.Transport. The first one's waiter also wakes for ~/get_type_description, which Attend serves.
func (t *Transport) NewServer(s transport.Service, waiter *transport.Waiter) (transport.Server, error) {
	support, err := typeSupport("service", s.Type)
	if err == nil && t.describer == nil && C.library_describes_types() {
		t.describer, err = t.newServer("~/get_type_description", "type_description_interfaces/srv/GetTypeDescription", nil, waiter)
	}
	if err != nil {
		return nil, err
	}
	return t.newServer(s.Name, s.Type, support, waiter)
}

func (t *Transport) newServer(name, typeName string, support unsafe.Pointer, waiter *transport.Waiter) (*server, error) {
	request, err := halfOf(typeName + "_Request")
	if err != nil {
		return nil, err
	}
	response, err := halfOf(typeName + "_Response")
	if err != nil {
		return nil, err
	}
	s := alloc[C.service](1)
	s.request, s.response, s.arrivals.event_fd = request, response, C.int(waiter.Descriptor())
	t.closers = append(t.closers, func() {
		C.service_close(s, t.node)
		C.free(unsafe.Pointer(s))
	})
	if err := check(C.service_open(s, t.node, support, cString(name), nativeQoS(transport.QoS{Reliable: true, Depth: 100}))); err != nil {
		return nil, fmt.Errorf("offering the service %s: %w", name, err)
	}
	return &server{name: name, log: t.log, service: s}, nil
}

func halfOf(typeName string) (C.service_half, error) {
	support, supportErr := typeSupport("message", typeName)
	create, createErr := generated(typeName, "rosidl_generator_c", "%s__create")
	destroy, destroyErr := generated(typeName, "rosidl_generator_c", "%s__destroy")
	return C.service_half{support: support, create: create, destroy: destroy}, errors.Join(supportErr, createErr, destroyErr)
}

func (s *server) Serve(handle transport.Handler) {
	for s.take() {
		reply, err := handle(bytesOf(&s.service.serialized))
		if err != nil {
			s.log.Warnf("dropped a malformed request to %s: %v", s.name, err)
		} else if err := check(C.service_answer(s.service, unsafe.Pointer(unsafe.SliceData(reply)), C.size_t(len(reply)))); err != nil {
			s.log.Warnf("replying on %s: %v", s.name, err)
		} else {
			s.send()
		}
	}
}

func (s *server) describe(node *C.ros_node) {
	for s.take() {
		C.service_describe(s.service, node)
		s.send()
	}
}

func (s *server) take() bool {
	o := C.service_take(s.service)
	if o.code != 0 && o.code != C.ABI_NO_REQUEST {
		s.log.Warnf("dropped a request to %s: %v", s.name, check(o))
	}
	return o.code == 0
}

// send tries again while discovery has yet to find the caller's reader.
func (s *server) send() {
	o := C.service_send(s.service)
	for deadline := time.Now().Add(3 * time.Second); o.code == C.ABI_TIMEOUT && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
		o = C.service_send(s.service)
	}
	if err := check(o); err != nil {
		s.log.Warnf("replying on %s: %v", s.name, err)
	}
}
