// Package ros follows ROS 2's conventions on top of DDS: the command line,
// names, discovery settings, the graph, the log, services and parameters.
package ros

import (
	"cmp"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/rcl"
	"dmdmpc/msgs"
)

// ROS's usual qualities of service.
var (
	Reliable = dds.QoS{Reliable: true, Depth: 10}
	Latched  = dds.QoS{Reliable: true, Latched: true, Depth: 1}
)

// Now reads the system's clock.
func Now() time.Duration { return time.Duration(time.Now().UnixNano()) }

// Node is a ROS 2 node. One goroutine declares its endpoints and then calls
// Start, which reports the first of them that failed.
type Node struct {
	Log *Logger

	args        *Args
	env         environment
	participant *dds.Participant
	entities    rcl.NodeEntities
	err         error

	waiters  []*dds.Waiter
	requests *dds.Waiter // wakes the goroutine that runs the handlers
	handlers []func()
	closing  chan struct{}
	serving  sync.WaitGroup
}

// NewNode joins the domain that the environment names. The log goes to console.
func NewNode(args *Args, console io.Writer) (*Node, error) {
	env, err := readEnvironment(os.Getenv)
	if err != nil {
		return nil, err
	}
	participant, err := env.join(args.enclave)
	if err != nil {
		return nil, err
	}
	n := &Node{
		Log: newLogger(args, console), args: args, env: env, participant: participant,
		entities: rcl.NodeEntities{Namespace: args.namespace, Name: args.name},
		closing:  make(chan struct{}),
	}
	n.requests = n.NewWaiter()
	if !args.noRosout {
		qos := dds.QoS{Reliable: true, Latched: true, Depth: 1000, Lifespan: 10 * time.Second}
		n.Log.rosout = n.Publisher("/rosout", "rcl_interfaces/msg/Log", qos).Writer
	}
	return n, nil
}

// FullName returns the node's name with its namespace.
func (n *Node) FullName() string { return n.args.FullName() }

func (n *Node) note(err error) { n.err = cmp.Or(n.err, err) }

// NewWaiter returns a waiter that lives as long as the node.
func (n *Node) NewWaiter() *dds.Waiter {
	w, err := dds.NewWaiter()
	if n.note(err); err == nil {
		n.waiters = append(n.waiters, w)
	}
	return w
}

func (n *Node) resolve(name, scheme string) string {
	name, err := n.args.resolve(name, scheme)
	n.note(err)
	return name
}

func gidOf(guid dds.GUID) (gid rcl.Gid) {
	copy(gid[:], guid[:])
	return gid
}

func (n *Node) newWriter(t dds.Topic, qos dds.QoS) *dds.Writer {
	w, err := n.participant.NewWriter(t, qos)
	n.note(err)
	n.entities.Writers = append(n.entities.Writers, gidOf(w.GUID()))
	return w
}

func (n *Node) newReader(t dds.Topic, qos dds.QoS, waiter *dds.Waiter) *dds.Reader {
	r, err := n.participant.NewReader(t, qos, waiter)
	n.note(err)
	n.entities.Readers = append(n.entities.Readers, gidOf(r.GUID()))
	return r
}

// Publisher publishes on one topic.
type Publisher struct {
	*dds.Writer
	Name   string // after remapping
	buffer []byte
}

// Publisher declares a publisher.
func (n *Node) Publisher(name, typeName string, qos dds.QoS) *Publisher {
	name = n.resolve(name, topicScheme)
	return &Publisher{Writer: n.newWriter(Topic(name, typeName), qos), Name: name}
}

// Publish sends m, from one goroutine at a time, without waiting or allocating.
// A failure is as a sample lost in the network; Cyclone logs its cause.
func (p *Publisher) Publish(m msgs.Message) {
	p.buffer = msgs.Append(p.buffer[:0], m)
	_ = p.Write(p.buffer)
}

// Census counts the publishers on p's topic, p included.
func (n *Node) Census(p *Publisher) *dds.Census {
	c, err := n.participant.NewCensus(Topic(p.Name, "").Name)
	n.note(err)
	return c
}

// Start announces the node and starts serving. After an error the node can only be closed.
func (n *Node) Start() error {
	if n.err == nil {
		n.note(n.announce())
	}
	if n.err == nil {
		n.serving.Go(n.serve)
	}
	return n.err
}

func (n *Node) announce() error {
	size, known := gidSizes[n.env.distro]
	if !known {
		n.Log.Infof("ROS_DISTRO is %q, so the node stays out of ros2 node list; its topics work. "+
			"Set it to humble or jazzy, whichever the other nodes run", n.env.distro)
		return nil
	}
	topic := dds.Topic{Name: "ros_discovery_info", Type: mangle("rmw_dds_common/msg/ParticipantEntitiesInfo_")}
	w, err := n.participant.NewWriter(topic, Latched)
	if err != nil {
		return err
	}
	return w.Write(rcl.Encode(&rcl.Participant{GidSize: size, Gid: gidOf(n.participant.GUID()), Nodes: []rcl.NodeEntities{n.entities}}))
}

func (n *Node) serve() {
	for {
		for _, handle := range n.handlers {
			handle()
		}
		for _, text := range dds.Warnings() {
			if strings.Contains(text, `"lo" is not multicast-capable`) { // always so, and harmless
				n.Log.Debugf("Cyclone DDS: %s", text)
			} else {
				n.Log.Warnf("Cyclone DDS: %s", text)
			}
		}
		n.requests.Wait(time.Second)
		select {
		case <-n.closing:
			return
		default:
		}
	}
}

// Close leaves the domain. Only the log may be used after it.
func (n *Node) Close() {
	close(n.closing)
	if n.requests != nil {
		n.requests.Wake()
	}
	n.serving.Wait()
	n.Log.close()
	n.participant.Close()
	for _, w := range n.waiters {
		w.Close()
	}
}
