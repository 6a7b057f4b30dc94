package ros

import (
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/transport"
)

// serve declares a service. Its handler runs, like all others, on the node's own goroutine.
// without says what a caller that cannot be served can do instead.
func serve[Request any, P interface {
	*Request
	plumbing.Message
}](n *Node, name, typeName, without string, handle func(Request) plumbing.Message) {
	server, err := n.transport.NewServer(transport.Service{Name: n.resolve(name, serviceScheme), Type: typeName, Without: without}, n.requests)
	n.note(err)
	answer := func(data []byte) ([]byte, error) {
		var request Request
		if err := plumbing.Decode(data, P(&request)); err != nil {
			return nil, err
		}
		return plumbing.Encode(handle(request)), nil
	}
	n.handlers = append(n.handlers, func() { server.Serve(answer) })
}

// Trigger offers an action twice under one name: as a std_srvs/srv/Trigger
// service, and as a std_msgs/msg/Empty topic, which works from any middleware.
// The outcome is logged and, for the service, returned.
func (n *Node) Trigger(name string, action func() (outcome string, err error)) {
	topic := n.resolve(name, topicScheme)
	run := func(plumbing.Empty) plumbing.Message {
		outcome, err := action()
		if err != nil {
			n.Log.Errorf("%s: %v", topic, err)
			return &plumbing.Result{Reason: err.Error()}
		}
		n.Log.Infof("%s: %s", topic, outcome)
		return &plumbing.Result{Successful: true, Reason: outcome}
	}
	serve(n, name, "std_srvs/srv/Trigger", "run: "+publishCommand(topic), run)
	reader := n.newReader(transport.Topic{Name: topic, Type: "std_msgs/msg/Empty"}, Reliable, n.requests)
	n.handlers = append(n.handlers, func() {
		for sample, ok := reader.Take(); ok; sample, ok = reader.Take() {
			if err := plumbing.Decode(sample.Data, &plumbing.Empty{}); err != nil {
				n.Log.Warnf("dropped a malformed message on %s: %v", topic, err)
			} else {
				run(plumbing.Empty{})
			}
		}
	})
}

func publishCommand(topic string) string {
	return "ros2 topic pub --once " + topic + " std_msgs/msg/Empty"
}
