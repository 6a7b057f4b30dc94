package bag

import (
	"reflect"
	"time"

	"dmdmpc/msgs"
)

// stampClock closes the steps in one topic's stamps. They step with the log times
// only if their publisher is on the recorder's clock, and not at the same message.
type stampClock struct {
	by, age time.Duration // of the latest: its shift, and its log time less its shifted stamp
}

// close shifts each stamp in m by whichever keeps its age nearest to that of the one before.
func (c *stampClock) close(m msgs.Message, logTime, shifted time.Duration) {
	move := func(h *msgs.Header) {
		stamp := h.Stamp.Duration()
		if stamp == 0 {
			return
		}
		if (logTime - stamp - shifted - c.age).Abs() < (logTime - stamp - c.by - c.age).Abs() {
			c.by = shifted
		}
		h.Stamp, c.age = msgs.TimeOf(stamp+c.by), logTime-stamp-c.by
	}
	if tf, ok := m.(*msgs.TFMessage); ok {
		for i := range tf.Transforms {
			move(&tf.Transforms[i].Header)
		}
	} else if field := reflect.ValueOf(m).Elem().FieldByName("Header"); field.IsValid() {
		if h, ok := reflect.TypeAssert[*msgs.Header](field.Addr()); ok {
			move(h)
		}
	}
}
