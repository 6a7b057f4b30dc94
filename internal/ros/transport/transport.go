// Package transport is the seam between a node and whatever carries its
// messages. It also holds what every carrier shares: the clock of arrivals,
// the waiter, the last words and the lanes.
package transport

import "time"

// Transport carries one node's serialized messages. Names are absolute ROS
// names. One goroutine creates the endpoints, and then calls Start.
type Transport interface {
	NewWriter(t Topic, q QoS) (Writer, error)
	// NewReader's reader wakes waiter at each arrival, unless that is nil.
	NewReader(t Topic, q QoS, waiter *Waiter) (Reader, error)
	// NewServer's server wakes waiter at each request.
	NewServer(s Service, waiter *Waiter) (Server, error)
	// NewCensus counts the writers on a topic, of any type, without subscribing to it.
	NewCensus(topic string) (Census, error)
	// Start completes the node's entry in the graph.
	Start() error
	// Attend does the transport's own chores. It is for the goroutine that serves.
	Attend()
	// Close ends the use of every endpoint.
	Close()
}

// Identity is who a node is.
type Identity struct{ Name, Namespace, Enclave string }

// Log takes what a transport has to tell the user.
type Log interface {
	Debugf(format string, args ...any)
	Infof(format string, args ...any)
	Warnf(format string, args ...any)
	Errorf(format string, args ...any)
}

// Topic is a name and a type, pkg/msg/Type.
type Topic struct {
	Name, Type string
	Optional   bool // the node can do without it, where ROS lacks the type
}

// Service is a name and a type, pkg/srv/Type.
type Service struct {
	Name, Type string
	Without    string // what a caller that cannot be served can do instead
}

// QoS is an endpoint's quality of service. History is always "keep last", so
// no reader can make a writer wait.
type QoS struct {
	Reliable bool
	Latched  bool // transient local: a late reader gets the history
	Depth    int
	Lifespan time.Duration // 0 is for ever
}

// Writer publishes on one topic. It is safe for concurrent use.
type Writer interface {
	// Write sends a copy of a serialized sample. It waits neither for readers nor for their links, and does not allocate.
	Write(data []byte) error
	// Flush waits until the reliable readers have all that was written, or for the timeout.
	Flush(timeout time.Duration)
	// ReaderCount returns the number of matched readers.
	ReaderCount() int
	// LastWords takes over the runtime's crash output. A process can call it once, after Start.
	LastWords() (LastWords, error)
}

// WriterID tells a reader's writers apart.
type WriterID [16]byte

// Sample is a received sample, still serialized.
type Sample struct {
	Data    []byte        // valid until the reader's next Take
	Arrived time.Duration // by Monotonic
	Writer  WriterID
}

// Reader receives on one topic. It is for one goroutine, and makes no garbage.
type Reader interface {
	// Take removes the oldest sample, if there is one.
	Take() (Sample, bool)
	// WriterCount returns the number of matched writers.
	WriterCount() int
	// MarkHeard takes the writer of s off Unheard's count.
	MarkHeard(s Sample)
	// Unheard counts the matched writers of which no sample has been given to MarkHeard.
	Unheard() int
}

// Handler turns a serialized request into a serialized reply. It fails on a malformed request.
type Handler func(request []byte) (reply []byte, err error)

// Server offers one service. It is for one goroutine.
type Server interface {
	// Serve answers the requests that are waiting.
	Serve(handle Handler)
}

// Census counts the writers on one topic, this node's included. It is for one goroutine.
type Census interface{ Writers() int }
