package msgs

import "dmdmpc/internal/base/cdr"

// ChassisCommand is autorally_msgs/msg/ChassisCommand. The chassis obeys it
// for 0.2 s from its stamp, and gives an actuator whose value is out of range
// to the next sender.
type ChassisCommand struct {
	Header     Header
	Sender     string
	Throttle   float64 // in [-1, 1]; negative brakes the rear wheels
	Steering   float64 // in [-1, 1]; positive turns right
	FrontBrake float64 // in [0, 1]
}

// TypeName implements Message.
func (*ChassisCommand) TypeName() string { return "autorally_msgs/msg/ChassisCommand" }

func (m *ChassisCommand) code(c *cdr.Codec) {
	m.Header.code(c)
	c.String(&m.Sender)
	c.Float64(&m.Throttle)
	c.Float64(&m.Steering)
	c.Float64(&m.FrontBrake)
}

// ChassisState is autorally_msgs/msg/ChassisState: what each actuator was
// really given, and by whom.
type ChassisState struct {
	Header               Header
	ThrottleRelayEnabled bool
	AutonomousEnabled    bool
	RunstopMotionEnabled bool
	SteeringCommander    string
	Steering             float64
	ThrottleCommander    string
	Throttle             float64
	FrontBrakeCommander  string
	FrontBrake           float64
}

// TypeName implements Message.
func (*ChassisState) TypeName() string { return "autorally_msgs/msg/ChassisState" }

func (m *ChassisState) code(c *cdr.Codec) {
	m.Header.code(c)
	c.Bool(&m.ThrottleRelayEnabled)
	c.Bool(&m.AutonomousEnabled)
	c.Bool(&m.RunstopMotionEnabled)
	c.String(&m.SteeringCommander)
	c.Float64(&m.Steering)
	c.String(&m.ThrottleCommander)
	c.Float64(&m.Throttle)
	c.String(&m.FrontBrakeCommander)
	c.Float64(&m.FrontBrake)
}

// Runstop is autorally_msgs/msg/Runstop: one sender's permission to move.
type Runstop struct {
	Header        Header
	Sender        string
	MotionEnabled bool
}

// TypeName implements Message.
func (*Runstop) TypeName() string { return "autorally_msgs/msg/Runstop" }

func (m *Runstop) code(c *cdr.Codec) {
	m.Header.code(c)
	c.String(&m.Sender)
	c.Bool(&m.MotionEnabled)
}
