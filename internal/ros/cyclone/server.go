package cyclone

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/transport"
)

var clientID = regexp.MustCompile(`clientid=[^;]*`)

// A request's identity lies between the encapsulation header and the fields. Its size keeps their alignment.
const headerSize, idSize = 4, 16

// server speaks the dialect of the Cyclone RMW.
type server struct {
	transport.Service
	log      transport.Log
	requests *dds.Reader
	replies  *dds.Writer
}

// NewServer implements transport.Transport.
func (c *Transport) NewServer(s transport.Service, waiter *transport.Waiter) (transport.Server, error) {
	requestTopic, replyTopic := ServiceTopics(s.Name, s.Type)
	// A client pairs a server's two endpoints by this id.
	id := fmt.Sprintf("serviceid=%x.%x;", c.participant.GUID(), len(c.entities.Readers))
	requestTopic.UserData, replyTopic.UserData = id, id
	qos := transport.QoS{Reliable: true, Depth: 100}
	replies, writerErr := c.newWriter(replyTopic, s.Type+"_Response", qos)
	requests, readerErr := c.newReader(requestTopic, s.Type+"_Request", qos, waiter)
	return server{Service: s, log: c.log, requests: requests, replies: replies}, errors.Join(writerErr, readerErr)
}

func (s server) Serve(handle transport.Handler) {
	for sample, ok := s.requests.Take(); ok; sample, ok = s.requests.Take() {
		switch caller, present := s.requests.Sender(sample); {
		case !present:
			s.log.Warnf("ignored a call to %s: the caller has left", s.Name)
		case !caller.GUID.IsCyclone():
			// Other middlewares identify a request in a part of the packet that Cyclone
			// neither shows nor sends, so their callers would never see the reply.
			s.log.Errorf("ignored a call to %s from Fast DDS or another middleware, whose services cannot reach Cyclone DDS. "+
				"Start this node where ROS and its workspace are sourced, with transport: auto. Or %s", s.Name, s.Without)
		default:
			if err := s.answer(caller, sample.Data, handle); err != nil {
				s.log.Warnf("dropped a malformed request to %s: %v", s.Name, err)
			}
		}
	}
}

func (s server) answer(caller dds.Peer, request []byte, handle transport.Handler) error {
	var id plumbing.RequestID
	if err := plumbing.Decode(request, &id); err != nil {
		return err
	}
	reply, err := handle(slices.Delete(request, headerSize, headerSize+idSize))
	if err == nil {
		s.reply(caller, append(plumbing.Encode(&id), reply[headerSize:]...))
	}
	return err
}

// reply first lets discovery find the caller's reader, which would miss a reply sent earlier.
func (s server) reply(caller dds.Peer, data []byte) {
	isCaller := func(p dds.Peer) bool {
		return p.GUID.SameParticipant(caller.GUID) && clientID.FindString(p.UserData) == clientID.FindString(caller.UserData)
	}
	for deadline := time.Now().Add(time.Second); !slices.ContainsFunc(s.replies.Readers(), isCaller) && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
	if err := s.replies.Write(data); err != nil {
		s.log.Warnf("replying on %s: %v", s.Name, err)
	}
}
