package node

import (
	"time"

	"dmdmpc/internal/ros"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/msgs"
)

// markers shows RViz the obstacles, while someone subscribes.
type markers struct {
	topic *ros.Publisher
	array msgs.MarkerArray
}

func newMarkers(n *ros.Node) markers {
	return markers{topic: n.Publisher("~/obstacles", new(msgs.MarkerArray).TypeName(), ros.Reliable, ros.Optional)}
}

func (m *markers) show(now time.Duration, frame string, discs []obstacle.Disc) {
	if wiped := len(m.array.Markers) <= 1; wiped && len(discs) == 0 || m.topic.ReaderCount() == 0 {
		return
	}
	m.array.Markers = appendMarkers(m.array.Markers[:0], msgs.Header{Stamp: msgs.TimeOf(now), FrameID: frame}, discs)
	m.topic.Publish(&m.array)
}

// appendMarkers wipes the last picture, and draws what stands still in red and what moves in violet.
func appendMarkers(dst []msgs.Marker, h msgs.Header, discs []obstacle.Disc) []msgs.Marker {
	const height = 0.2 // m
	dst = append(dst, msgs.Marker{Header: h, Action: msgs.MarkerDeleteAll})
	for i, d := range discs {
		name, colour := "standing", msgs.ColorRGBA{R: 0.84, G: 0.18, B: 0.18, A: 0.8}
		if d.Speed != 0 {
			name, colour = "moving", msgs.ColorRGBA{R: 0.77, G: 0.35, B: 0.84, A: 0.8}
		}
		dst = append(dst, msgs.Marker{
			Header: h, Ns: name, ID: int32(i), Type: msgs.MarkerCylinder, Action: msgs.MarkerAdd, Color: colour, Lifetime: msgs.Time{Sec: 1},
			Pose:  msgs.Pose{Position: msgs.Point{X: d.X, Y: d.Y, Z: height / 2}, Orientation: msgs.Quaternion{W: 1}},
			Scale: msgs.Vector3{X: 2 * d.Radius, Y: 2 * d.Radius, Z: height},
		})
	}
	return dst
}
