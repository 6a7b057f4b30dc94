package msgs

import "dmdmpc/internal/base/cdr"

// Joy is sensor_msgs/msg/Joy.
type Joy struct {
	Header  Header
	Axes    []float32
	Buttons []int32
}

// TypeName implements Message.
func (*Joy) TypeName() string { return "sensor_msgs/msg/Joy" }

func (m *Joy) code(c *cdr.Codec) {
	m.Header.code(c)
	for i := range cdr.Length(c, &m.Axes, 4) {
		c.Float32(&m.Axes[i])
	}
	for i := range cdr.Length(c, &m.Buttons, 4) {
		c.Int32(&m.Buttons[i])
	}
}
