package msgs

import "dmdmpc/internal/base/cdr"

// ColorRGBA is std_msgs/msg/ColorRGBA. Each part runs from 0 to 1.
type ColorRGBA struct {
	R, G, B, A float32
}

func (m *ColorRGBA) code(c *cdr.Codec) {
	c.Float32(&m.R)
	c.Float32(&m.G)
	c.Float32(&m.B)
	c.Float32(&m.A)
}

// Some values of a Marker's Type and Action.
const (
	MarkerCylinder  = 3
	MarkerLineStrip = 4
	MarkerAdd       = 0
	MarkerDeleteAll = 3
)

// Marker is visualization_msgs/msg/Marker, as it is from Humble on.
type Marker struct {
	Header                   Header
	Ns                       string
	ID, Type, Action         int32
	Pose                     Pose
	Scale                    Vector3 // m
	Color                    ColorRGBA
	Lifetime                 Time // a builtin_interfaces/msg/Duration; 0 is for ever
	FrameLocked              bool
	Points                   []Point
	Colors                   []ColorRGBA
	TextureResource          string
	Texture                  CompressedImage
	UVCoordinates            []UVCoordinate
	Text, MeshResource       string
	MeshFile                 MeshFile
	MeshUseEmbeddedMaterials bool
}

// CompressedImage is sensor_msgs/msg/CompressedImage.
type CompressedImage struct {
	Header Header
	Format string
	Data   []uint8
}

// UVCoordinate is visualization_msgs/msg/UVCoordinate.
type UVCoordinate struct {
	U, V float32
}

// MeshFile is visualization_msgs/msg/MeshFile.
type MeshFile struct {
	Filename string
	Data     []uint8
}

func (m *Marker) code(c *cdr.Codec) {
	m.Header.code(c)
	c.String(&m.Ns)
	c.Int32(&m.ID)
	c.Int32(&m.Type)
	c.Int32(&m.Action)
	m.Pose.code(c)
	m.Scale.code(c)
	m.Color.code(c)
	codeTime(c, &m.Lifetime)
	c.Bool(&m.FrameLocked)
	for i := range cdr.Length(c, &m.Points, 3*8) {
		m.Points[i].code(c)
	}
	for i := range cdr.Length(c, &m.Colors, 4*4) {
		m.Colors[i].code(c)
	}
	c.String(&m.TextureResource)
	m.Texture.Header.code(c)
	c.String(&m.Texture.Format)
	codeBytes(c, &m.Texture.Data)
	for i := range cdr.Length(c, &m.UVCoordinates, 2*4) {
		c.Float32(&m.UVCoordinates[i].U)
		c.Float32(&m.UVCoordinates[i].V)
	}
	c.String(&m.Text)
	c.String(&m.MeshResource)
	c.String(&m.MeshFile.Filename)
	codeBytes(c, &m.MeshFile.Data)
	c.Bool(&m.MeshUseEmbeddedMaterials)
}

func codeBytes(c *cdr.Codec, data *[]uint8) {
	for i := range cdr.Length(c, data, 1) {
		c.Uint8(&(*data)[i])
	}
}

// MarkerArray is visualization_msgs/msg/MarkerArray.
type MarkerArray struct {
	Markers []Marker
}

// TypeName implements Message.
func (*MarkerArray) TypeName() string { return "visualization_msgs/msg/MarkerArray" }

func (m *MarkerArray) code(c *cdr.Codec) {
	const leastMarkerSize = 150
	for i := range cdr.Length(c, &m.Markers, leastMarkerSize) {
		m.Markers[i].code(c)
	}
}
