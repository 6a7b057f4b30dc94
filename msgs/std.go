package msgs

import (
	"time"

	"dmdmpc/internal/base/cdr"
)

// Time is builtin_interfaces/msg/Time.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// TimeOf converts a time since the clock's epoch to a stamp.
func TimeOf(d time.Duration) Time {
	sec, rest := d/time.Second, d%time.Second
	if rest < 0 {
		sec, rest = sec-1, rest+time.Second
	}
	return Time{Sec: int32(sec), Nanosec: uint32(rest)}
}

// Duration returns the time since the clock's epoch.
func (t Time) Duration() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

func codeTime(c *cdr.Codec, t *Time) {
	c.Int32(&t.Sec)
	c.Uint32(&t.Nanosec)
}

// Header is std_msgs/msg/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

func (m *Header) code(c *cdr.Codec) {
	codeTime(c, &m.Stamp)
	c.String(&m.FrameID)
}

// Float64 is std_msgs/msg/Float64.
type Float64 struct {
	Data float64
}

// TypeName implements Message.
func (*Float64) TypeName() string { return "std_msgs/msg/Float64" }

func (m *Float64) code(c *cdr.Codec) { c.Float64(&m.Data) }

// Clock is rosgraph_msgs/msg/Clock.
type Clock struct {
	Clock Time
}

// TypeName implements Message.
func (*Clock) TypeName() string { return "rosgraph_msgs/msg/Clock" }

func (m *Clock) code(c *cdr.Codec) { codeTime(c, &m.Clock) }
