// Package msgs holds the Go form of the ROS 2 messages that the controller
// exchanges, and their CDR serialization. Types and fields have their ROS
// names, in CamelCase.
package msgs

import "dmdmpc/internal/base/cdr"

// Message is a pointer to one of this package's types that can stand alone on a topic.
type Message interface {
	// TypeName returns the ROS name of the type, such as "nav_msgs/msg/Odometry".
	TypeName() string
	code(c *cdr.Codec)
}

// Append appends m's serialization to dst. It allocates only to grow dst.
func Append(dst []byte, m Message) []byte {
	c := cdr.Encoder(dst)
	code(m, &c)
	return c.Bytes()
}

// Decode overwrites m with the message in data, and keeps no reference to
// data. It allocates only for a string that differs from the one in m, or a
// sequence that outgrows it. After an error m is partly overwritten.
func Decode(data []byte, m Message) error {
	c := cdr.Decoder(data)
	code(m, &c)
	return c.Err()
}

// code spells out the dispatch, since a call through the interface would move
// the codec and the message to the heap.
func code(m Message, c *cdr.Codec) {
	switch m := m.(type) {
	case *Odometry:
		m.code(c)
	case *Imu:
		m.code(c)
	case *ChassisCommand:
		m.code(c)
	case *ChassisState:
		m.code(c)
	case *Runstop:
		m.code(c)
	case *Path:
		m.code(c)
	case *OccupancyGrid:
		m.code(c)
	case *DiagnosticArray:
		m.code(c)
	case *Clock:
		m.code(c)
	case *Float64:
		m.code(c)
	case *AckermannDriveStamped:
		m.code(c)
	case *PoseStamped:
		m.code(c)
	case *PoseWithCovarianceStamped:
		m.code(c)
	case *TFMessage:
		m.code(c)
	case *Joy:
		m.code(c)
	case *LaserScan:
		m.code(c)
	case *MarkerArray:
		m.code(c)
	default:
		panic("msgs: pass the message itself, not a type that embeds it")
	}
}
