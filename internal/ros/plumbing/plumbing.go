// Package plumbing holds the messages of ROS 2's own plumbing: the graph, the log,
// parameters and triggers. Fields are in the order of the wire.
package plumbing

import (
	"dmdmpc/internal/base/cdr"
	"dmdmpc/msgs"
)

// Message lists its fields to a codec.
type Message interface{ Code(c *cdr.Codec) }

// Encode serializes the parts, one after another, as a single message.
func Encode(parts ...Message) []byte {
	c := cdr.Encoder(nil)
	for _, m := range parts {
		m.Code(&c)
	}
	return c.Bytes()
}

// Decode is the inverse of Encode.
func Decode(data []byte, parts ...Message) error {
	c := cdr.Decoder(data)
	for _, m := range parts {
		m.Code(&c)
	}
	return c.Err()
}

// each codes a sequence whose elements take at least minSize bytes.
func each[T any](c *cdr.Codec, s *[]T, minSize int, code func(*T)) {
	for i := range cdr.Length(c, s, minSize) {
		code(&(*s)[i])
	}
}

func codeStrings(c *cdr.Codec, s *[]string) { each(c, s, 4, c.String) }

func codeTime(c *cdr.Codec, t *msgs.Time) {
	c.Int32(&t.Sec)
	c.Uint32(&t.Nanosec)
}

// RequestID precedes the fields of a request, and of its reply, under the Cyclone RMW.
type RequestID struct {
	Client   uint64
	Sequence int64
}

// Code implements Message.
func (m *RequestID) Code(c *cdr.Codec) {
	c.Uint64(&m.Client)
	c.Int64(&m.Sequence)
}

// Empty is a message without fields, such as std_msgs/msg/Empty or a Trigger request.
type Empty struct{}

// Code implements Message. IDL allows no empty structure, so ROS adds a byte.
func (*Empty) Code(c *cdr.Codec) { c.Uint8(new(uint8)) }

// Result is rcl_interfaces/msg/SetParametersResult, and also the response of
// SetParametersAtomically and of std_srvs/srv/Trigger.
type Result struct {
	Successful bool
	Reason     string
}

// ResultOf reports err, or success if that is nil.
func ResultOf(err error) Result {
	if err != nil {
		return Result{Reason: err.Error()}
	}
	return Result{Successful: true}
}

// Code implements Message.
func (m *Result) Code(c *cdr.Codec) {
	c.Bool(&m.Successful)
	c.String(&m.Reason)
}

// Log is rcl_interfaces/msg/Log.
type Log struct {
	Stamp                     msgs.Time
	Level                     uint8
	Name, Msg, File, Function string
	Line                      uint32
}

// Code implements Message.
func (m *Log) Code(c *cdr.Codec) {
	codeTime(c, &m.Stamp)
	c.Uint8(&m.Level)
	c.String(&m.Name)
	c.String(&m.Msg)
	c.String(&m.File)
	c.String(&m.Function)
	c.Uint32(&m.Line)
}

// Gid is rmw_dds_common/msg/Gid: a DDS GUID, which Humble pads with zeros to 24 bytes.
type Gid [24]byte

// Participant is rmw_dds_common/msg/ParticipantEntitiesInfo.
type Participant struct {
	GidSize int // how many bytes of each Gid are on the wire; not itself a field
	Gid     Gid
	Nodes   []NodeEntities
}

// NodeEntities is rmw_dds_common/msg/NodeEntitiesInfo.
type NodeEntities struct {
	Namespace, Name  string
	Readers, Writers []Gid
}

// Code implements Message.
func (m *Participant) Code(c *cdr.Codec) {
	gid := func(g *Gid) {
		for i := range m.GidSize {
			c.Uint8(&g[i])
		}
	}
	gid(&m.Gid)
	each(c, &m.Nodes, 16, func(n *NodeEntities) {
		c.String(&n.Namespace)
		c.String(&n.Name)
		each(c, &n.Readers, m.GidSize, gid)
		each(c, &n.Writers, m.GidSize, gid)
	})
}
