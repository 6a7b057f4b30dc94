package ros

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/rcl"
)

var clientID = regexp.MustCompile(`clientid=[^;]*`)

// service is a server in the dialect of the Cyclone RMW.
type service struct {
	name     string
	log      *Logger
	requests *dds.Reader
	replies  *dds.Writer
	without  string // what a caller that cannot be served can do instead
}

// serve declares a service. Its handler runs, like all others, on the node's own goroutine.
func serve[Request any, P interface {
	*Request
	rcl.Message
}](n *Node, name, typeName, without string, handle func(Request) rcl.Message) {
	s := service{name: n.resolve(name, serviceScheme), log: n.Log, without: without}
	// A client pairs a server's two endpoints by this id.
	qos := dds.QoS{Reliable: true, Depth: 100, UserData: fmt.Sprintf("serviceid=%x.%x;", n.participant.GUID(), len(n.handlers))}
	requests, replies := ServiceTopics(s.name, typeName)
	s.replies, s.requests = n.newWriter(replies, qos), n.newReader(requests, qos, n.requests)
	n.handlers = append(n.handlers, func() {
		for sample, ok := s.requests.Take(); ok; sample, ok = s.requests.Take() {
			var id rcl.RequestID
			var request Request
			if caller, ok := s.accept(sample, &id, P(&request)); ok {
				s.reply(caller, rcl.Encode(&id, handle(request)))
			}
		}
	})
}

func (s service) accept(sample dds.Sample, id *rcl.RequestID, request rcl.Message) (dds.Peer, bool) {
	caller, present := s.requests.Sender(sample)
	if !present {
		s.log.Warnf("ignored a call to %s: the caller has left", s.name)
		return caller, false
	}
	// Other middlewares identify a request in a part of the packet that Cyclone
	// neither shows nor sends, so their callers would never see the reply.
	if !caller.GUID.IsCyclone() {
		s.log.Errorf("ignored a call to %s from Fast DDS or another middleware, whose services cannot reach Cyclone DDS. "+
			"Run: export RMW_IMPLEMENTATION=rmw_cyclonedds_cpp; ros2 daemon stop. Or %s", s.name, s.without)
		return caller, false
	}
	if err := rcl.Decode(sample.Data, id, request); err != nil {
		s.log.Warnf("dropped a malformed request to %s: %v", s.name, err)
		return caller, false
	}
	return caller, true
}

// reply first lets discovery find the caller's reader, which would miss a reply sent earlier.
func (s service) reply(caller dds.Peer, data []byte) {
	isCaller := func(p dds.Peer) bool {
		return p.GUID.SameParticipant(caller.GUID) && clientID.FindString(p.UserData) == clientID.FindString(caller.UserData)
	}
	for deadline := time.Now().Add(time.Second); !slices.ContainsFunc(s.replies.Readers(), isCaller) && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
	if err := s.replies.Write(data); err != nil {
		s.log.Warnf("replying on %s: %v", s.name, err)
	}
}

// Trigger offers an action twice under one name: as a std_srvs/srv/Trigger
// service, and as a std_msgs/msg/Empty topic, which works from any middleware.
// The outcome is logged and, for the service, returned.
func (n *Node) Trigger(name string, action func() (outcome string, err error)) {
	topic := n.resolve(name, topicScheme)
	run := func(rcl.Empty) rcl.Message {
		outcome, err := action()
		if err != nil {
			n.Log.Errorf("%s: %v", topic, err)
			return &rcl.Result{Reason: err.Error()}
		}
		n.Log.Infof("%s: %s", topic, outcome)
		return &rcl.Result{Successful: true, Reason: outcome}
	}
	serve(n, name, "std_srvs/srv/Trigger", "run: "+publishCommand(topic), run)
	reader := n.newReader(Topic(topic, "std_msgs/msg/Empty"), Reliable, n.requests)
	n.handlers = append(n.handlers, func() {
		for sample, ok := reader.Take(); ok; sample, ok = reader.Take() {
			if err := rcl.Decode(sample.Data, &rcl.Empty{}); err != nil {
				n.Log.Warnf("dropped a malformed message on %s: %v", topic, err)
			} else {
				run(rcl.Empty{})
			}
		}
	})
}

func publishCommand(topic string) string {
	return "ros2 topic pub --once " + topic + " std_msgs/msg/Empty"
}
