package msgs

import "dmdmpc/internal/base/cdr"

// DiagnosticArray is diagnostic_msgs/msg/DiagnosticArray.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// DiagnosticStatus is diagnostic_msgs/msg/DiagnosticStatus.
type DiagnosticStatus struct {
	Level      uint8 // 0 OK, 1 warning, 2 error, 3 stale
	Name       string
	Message    string
	HardwareID string
	Values     []KeyValue
}

// KeyValue is diagnostic_msgs/msg/KeyValue.
type KeyValue struct {
	Key, Value string
}

// TypeName implements Message.
func (*DiagnosticArray) TypeName() string { return "diagnostic_msgs/msg/DiagnosticArray" }

func (m *DiagnosticArray) code(c *cdr.Codec) {
	const statusSize, keyValueSize = 1 + 4*4, 2 * 4
	m.Header.code(c)
	for i := range cdr.Length(c, &m.Status, statusSize) {
		s := &m.Status[i]
		c.Uint8(&s.Level)
		c.String(&s.Name)
		c.String(&s.Message)
		c.String(&s.HardwareID)
		for j := range cdr.Length(c, &s.Values, keyValueSize) {
			c.String(&s.Values[j].Key)
			c.String(&s.Values[j].Value)
		}
	}
}
