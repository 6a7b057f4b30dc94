package node

import (
	"math"

	"dmdmpc/internal/plan/rollout"
	"dmdmpc/internal/ros"
	"dmdmpc/msgs"
)

// fanMarkers shows RViz the rollouts, while someone subscribes.
type fanMarkers struct {
	topic *ros.Publisher
	array msgs.MarkerArray
	width float64 // m, of the lightest
}

func (f *fanMarkers) watched() bool { return f.topic.ReaderCount() > 0 }

// show wipes the last picture, and draws the heavier rollouts bolder.
func (f *fanMarkers) show(h msgs.Header, fan *rollout.Fan) {
	if wiped := len(f.array.Markers) <= 1; wiped && fan.Len() == 0 || !f.watched() {
		return
	}
	f.array.Markers = append(f.array.Markers[:0], msgs.Marker{Header: h, Action: msgs.MarkerDeleteAll})
	for i := range fan.Len() {
		path, weight := fan.At(i)
		bold := math.Sqrt(weight)
		m := msgs.Marker{
			Header: h, Ns: "rollouts", ID: int32(i), Type: msgs.MarkerLineStrip, Action: msgs.MarkerAdd, Lifetime: msgs.Time{Sec: 1},
			Pose: msgs.Pose{Orientation: msgs.Quaternion{W: 1}}, Scale: msgs.Vector3{X: f.width * (1 + 2*bold)},
			Color: msgs.ColorRGBA{R: 0.2, G: 0.5, B: 1, A: float32(0.25 + 0.75*bold)}, Points: make([]msgs.Point, 0, len(path)),
		}
		for _, p := range path {
			if sum := p.X + p.Y; !math.IsNaN(sum) && !math.IsInf(sum, 0) { // RViz refuses a marker that has one
				m.Points = append(m.Points, msgs.Point{X: p.X, Y: p.Y})
			}
		}
		f.array.Markers = append(f.array.Markers, m)
	}
	f.topic.Publish(&f.array)
}
