// Package ros follows ROS 2's conventions on top of a transport: the command
// line, names, the log, services and parameters.
package ros

import (
	"cmp"
	"io"
	"slices"
	"sync"
	"time"

	"dmdmpc/internal/ros/transport"
	"dmdmpc/msgs"
)

// What a node's own code needs of the transport.
type (
	// QoS is an endpoint's quality of service.
	QoS = transport.QoS
	// Census counts a topic's publishers, for one goroutine.
	Census = transport.Census
	// Waiter lets one goroutine sleep until a message arrives.
	Waiter = transport.Waiter
	// LastWords is a writer that sends one more message if the process crashes.
	LastWords = transport.LastWords
)

// Monotonic reads the clock of arrivals, which no time adjustment can step.
func Monotonic() time.Duration { return transport.Monotonic() }

// ROS's usual qualities of service.
var (
	Reliable = QoS{Reliable: true, Depth: 10}
	Latched  = QoS{Reliable: true, Latched: true, Depth: 1}
)

// Now reads the system's clock.
func Now() time.Duration { return time.Duration(time.Now().UnixNano()) }

// Node is a ROS 2 node. One goroutine declares its endpoints and then calls
// Start, which reports the first of them that failed.
type Node struct {
	Log *Logger

	args      *Args
	transport transport.Transport
	err       error

	waiters  []*Waiter
	requests *Waiter // wakes the goroutine that runs the handlers
	handlers []func()
	closing  chan struct{}
	serving  sync.WaitGroup
}

// NewNode joins the domain that the environment names. The log goes to console.
func NewNode(args *Args, console io.Writer) (*Node, error) {
	n := &Node{Log: newLogger(args, console), args: args, closing: make(chan struct{})}
	id := transport.Identity{Name: args.name, Namespace: args.namespace, Enclave: args.enclave}
	var err error
	if n.transport, err = (choice{args.transport, id, n.Log}).open(); err != nil {
		n.Log.close()
		return nil, err
	}
	n.requests = n.NewWaiter()
	if !args.noRosout {
		qos := QoS{Reliable: true, Latched: true, Depth: 1000, Lifespan: 10 * time.Second}
		n.Log.rosout = n.Publisher("/rosout", "rcl_interfaces/msg/Log", qos).Writer
	}
	for _, text := range args.notes.Sources {
		n.Log.Infof("%s", text)
	}
	for _, text := range args.notes.Warnings {
		n.Log.Warnf("%s", text)
	}
	return n, nil
}

// FullName returns the node's name with its namespace.
func (n *Node) FullName() string { return n.args.FullName() }

func (n *Node) note(err error) { n.err = cmp.Or(n.err, err) }

// NewWaiter returns a waiter that lives as long as the node.
func (n *Node) NewWaiter() *Waiter {
	w, err := transport.NewWaiter()
	if n.note(err); err == nil {
		n.waiters = append(n.waiters, w)
	}
	return w
}

// Resolve returns a topic's name after remapping.
func (n *Node) Resolve(topic string) string {
	name, err := n.args.ResolveTopic(topic)
	n.note(err)
	return name
}

func (n *Node) resolve(name, scheme string) string {
	name, err := n.args.resolve(name, scheme)
	n.note(err)
	return name
}

func (n *Node) newReader(t transport.Topic, qos QoS, waiter *Waiter) transport.Reader {
	r, err := n.transport.NewReader(t, qos, waiter)
	n.note(err)
	return r
}

// Publisher publishes on one topic.
type Publisher struct {
	transport.Writer
	Name   string // after remapping
	buffer []byte
}

// Publisher declares a publisher.
func (n *Node) Publisher(name, typeName string, qos QoS, options ...Option) *Publisher {
	name = n.Resolve(name)
	w, err := n.transport.NewWriter(transport.Topic{Name: name, Type: typeName, Optional: slices.Contains(options, Optional)}, qos)
	n.note(err)
	return &Publisher{Writer: w, Name: name}
}

// Publish sends m, from one goroutine at a time, without waiting or allocating.
// A failure is as a sample lost in the network.
func (p *Publisher) Publish(m msgs.Message) {
	p.buffer = msgs.Append(p.buffer[:0], m)
	_ = p.Write(p.buffer)
}

// Census counts the publishers on a topic, this node's included.
func (n *Node) Census(topic string) Census {
	c, err := n.transport.NewCensus(n.Resolve(topic))
	n.note(err)
	return c
}

// Start announces the node and starts serving. Under rcl nothing is sent or received before it.
// After an error the node can only be closed.
func (n *Node) Start() error {
	if n.err == nil {
		n.note(n.transport.Start())
	}
	if n.err == nil {
		n.serving.Go(n.serve)
	}
	return n.err
}

func (n *Node) serve() {
	for {
		for _, handle := range n.handlers {
			handle()
		}
		n.transport.Attend()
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
	n.transport.Close()
	for _, w := range n.waiters {
		w.Close()
	}
}
