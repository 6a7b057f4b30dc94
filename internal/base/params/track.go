package params

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Track holds what a description of a track may leave unsaid.
type Track struct {
	TrackPoint      string  `param:"track_point" help:"A point on the track, as X,Y in metres, for a map in which several areas could be the track."`
	TrackWidth      float64 `param:"track_width" default:"0" range:"0,100" unit:"m" help:"The width of a track that is given as a driven lap, or as a centerline without widths."`
	TrackTopic      string  `param:"track_topic" help:"The odometry topic of a bag that holds a driven lap. Empty takes /pose_estimate, or else the only one."`
	TrackResolution int     `param:"track_resolution" default:"0" range:"0,100" unit:"cells/m" help:"The resolution of a costmap made from another form of track. 0 suits it to the track."`
}

// Point returns TrackPoint's x and y, or nothing if it is empty.
func (t Track) Point() ([]float64, error) {
	text := strings.Trim(t.TrackPoint, " ()[]")
	if text == "" {
		return nil, nil
	}
	bad := fmt.Errorf("parameter track_point: %q is not X,Y in metres, such as 12.5,-3", t.TrackPoint)
	var point []float64
	for field := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, bad
		}
		point = append(point, v)
	}
	if len(point) != 2 {
		return nil, bad
	}
	return point, nil
}

func (t Track) check(*Values) error {
	_, err := t.Point()
	return err
}
