package msgs

import "dmdmpc/internal/base/cdr"

// Odometry is nav_msgs/msg/Odometry.
type Odometry struct {
	Header       Header
	ChildFrameID string
	Pose         PoseWithCovariance
	Twist        TwistWithCovariance
}

// TypeName implements Message.
func (*Odometry) TypeName() string { return "nav_msgs/msg/Odometry" }

func (m *Odometry) code(c *cdr.Codec) {
	m.Header.code(c)
	c.String(&m.ChildFrameID)
	m.Pose.code(c)
	m.Twist.code(c)
}

// Path is nav_msgs/msg/Path.
type Path struct {
	Header Header
	Poses  []PoseStamped
}

// TypeName implements Message.
func (*Path) TypeName() string { return "nav_msgs/msg/Path" }

func (m *Path) code(c *cdr.Codec) {
	const poseStampedSize = 12 + 7*8
	m.Header.code(c)
	for i := range cdr.Length(c, &m.Poses, poseStampedSize) {
		m.Poses[i].code(c)
	}
}

// MapMetaData is nav_msgs/msg/MapMetaData.
type MapMetaData struct {
	MapLoadTime   Time
	Resolution    float32 // m per cell
	Width, Height uint32  // cells
	Origin        Pose    // of the corner of cell (0, 0)
}

// OccupancyGrid is nav_msgs/msg/OccupancyGrid.
type OccupancyGrid struct {
	Header Header
	Info   MapMetaData
	Data   []int8 // row-major; 0 to 100, or -1 for unknown
}

// TypeName implements Message.
func (*OccupancyGrid) TypeName() string { return "nav_msgs/msg/OccupancyGrid" }

func (m *OccupancyGrid) code(c *cdr.Codec) {
	m.Header.code(c)
	codeTime(c, &m.Info.MapLoadTime)
	c.Float32(&m.Info.Resolution)
	c.Uint32(&m.Info.Width)
	c.Uint32(&m.Info.Height)
	m.Info.Origin.code(c)
	for i := range cdr.Length(c, &m.Data, 1) {
		c.Int8(&m.Data[i])
	}
}
