// Package dds binds Eclipse Cyclone DDS. It moves serialized samples on named
// topics, and knows nothing of ROS.
package dds

/*
// Unoptimised, the inline functions of Cyclone's headers would be calls into the library.
#cgo CFLAGS: -O2
#cgo LDFLAGS: -ldl
#include <stdlib.h>
#include "bridge.h"
*/
import "C"

import (
	"fmt"
	"strings"
	"sync"
	"unsafe"
)

// GUID identifies a participant or an endpoint. Its first 12 bytes are the participant's.
type GUID [16]byte

// SameParticipant reports whether both belong to one participant.
func (g GUID) SameParticipant(other GUID) bool { return [12]byte(g[:]) == [12]byte(other[:]) }

// IsCyclone reports whether the GUID carries Cyclone's vendor code.
func (g GUID) IsCyclone() bool { return g[0] == 0x01 && g[1] == 0x10 }

// Participant is a process's membership of one domain. A process can have one for each domain.
type Participant struct {
	domain, entity C.dds_entity_t
}

var load = sync.OnceValue(func() error {
	if failure := C.load_cyclone(); failure != nil {
		return fmt.Errorf("loading Cyclone DDS: %s", C.GoString(failure))
	}
	return nil
})

// Join enters a domain. config has the syntax of CYCLONEDDS_URI; the variable itself is not read.
func Join(domainID int, config, userData string) (*Participant, error) {
	if err := load(); err != nil {
		return nil, err
	}
	cConfig := C.CString(config)
	defer C.free(unsafe.Pointer(cConfig))
	p := &Participant{domain: C.call_create_domain(C.dds_domainid_t(domainID), cConfig)}
	if p.domain < 0 {
		return nil, fmt.Errorf("joining DDS domain %d: %w: %s", domainID, check(p.domain), strings.Join(Warnings(), "; "))
	}
	qos := newQoS(userData)
	defer C.call_delete_qos(qos)
	if p.entity = C.call_create_participant(C.dds_domainid_t(domainID), qos, nil); p.entity < 0 {
		p.Close()
		return nil, fmt.Errorf("creating a DDS participant: %w", check(p.entity))
	}
	return p, nil
}

// GUID returns the participant's identity.
func (p *Participant) GUID() GUID { return guidOf(p.entity) }

// Close leaves the domain. None of the participant's readers and writers may be used after it.
func (p *Participant) Close() { C.call_delete(p.domain) }

// Cyclone would write its warnings to standard error from whichever thread
// has one, and block that thread if nobody reads them.
var warnings = make(chan string, 32)

//export goLog
func goLog(text *C.char, size C.int) {
	select {
	case warnings <- strings.TrimSpace(C.GoStringN(text, size)):
	default:
	}
}

// Warnings returns what Cyclone has logged since the last call, up to a limit.
func Warnings() []string {
	var all []string
	for {
		select {
		case text := <-warnings:
			all = append(all, text)
		default:
			return all
		}
	}
}

// cycloneError is a failure that Cyclone reported.
type cycloneError int32

func (c cycloneError) Error() string { return C.GoString(C.call_strretcode(C.dds_return_t(c))) }

func check(result C.dds_return_t) error {
	if result < 0 {
		return cycloneError(result)
	}
	return nil
}

func guidOf(entity C.dds_entity_t) GUID {
	var guid C.dds_guid_t
	C.call_get_guid(entity, &guid)
	return *(*GUID)(unsafe.Pointer(&guid))
}
