package msgs

import "dmdmpc/internal/base/cdr"

// Transform is geometry_msgs/msg/Transform.
type Transform struct {
	Translation Vector3 // m
	Rotation    Quaternion
}

// TransformStamped is geometry_msgs/msg/TransformStamped: the pose of the child frame in the header's.
type TransformStamped struct {
	Header       Header
	ChildFrameID string
	Transform    Transform
}

func (m *TransformStamped) code(c *cdr.Codec) {
	m.Header.code(c)
	c.String(&m.ChildFrameID)
	m.Transform.Translation.code(c)
	codeQuaternion(c, &m.Transform.Rotation)
}

// TFMessage is tf2_msgs/msg/TFMessage.
type TFMessage struct {
	Transforms []TransformStamped
}

// TypeName implements Message.
func (*TFMessage) TypeName() string { return "tf2_msgs/msg/TFMessage" }

func (m *TFMessage) code(c *cdr.Codec) {
	const transformStampedSize = 12 + 4 + 7*8
	for i := range cdr.Length(c, &m.Transforms, transformStampedSize) {
		m.Transforms[i].code(c)
	}
}
