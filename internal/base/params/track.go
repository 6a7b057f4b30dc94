package params

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Track holds what a description of a track may leave unsaid.
type Track struct {
	TrackPoint      string  `param:"track_point" help:"A point on the track, as X,Y in metres, for a map in which several areas could be the track."`
	TrackWidth      float64 `param:"track_width" default:"0" range:"0,100" unit:"m" help:"The width of a track that is given as a driven lap, or as a centerline without widths."`
	TrackTopic      string  `param:"track_topic" help:"The odometry topic of a bag that holds a driven lap. Empty takes a localiser's usual topic, such as /pose_estimate, or else the only one."`
	TrackColumns    string  `param:"track_columns" help:"Which columns of a track's CSV file hold what, by name or by number from 1, such as x=2,y=3,left=n_l,right=n_r. Empty recognises them."`
	TrackResolution int     `param:"track_resolution" default:"0" range:"0,100" unit:"cells/m" help:"The resolution of a costmap made from another form of track. 0 suits it to the track."`
}

// Point returns TrackPoint's x and y, or nothing if it is empty.
func (t Track) Point() ([]float64, error) {
	point, ok := coordinates(t.TrackPoint, 2)
	if !ok {
		return nil, fmt.Errorf("parameter track_point: %q is not X,Y in metres, such as 12.5,-3", t.TrackPoint)
	}
	return point, nil
}

// coordinates reads that many finite numbers between commas, or none from an empty text.
func coordinates(text string, count int) (values []float64, ok bool) {
	if text = strings.Trim(text, " ()[]"); text == "" {
		return nil, true
	}
	for field := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, false
		}
		values = append(values, v)
	}
	return values, len(values) == count
}

// TrackQuantities are what the columns of a track's file may hold.
var TrackQuantities = []string{"x", "y", "right", "left", "width", "inner_x", "inner_y", "outer_x", "outer_y"}

// Columns returns the column that TrackColumns gives for each quantity. The last word on one counts.
func (t Track) Columns() (map[string]string, error) {
	columns := map[string]string{}
	for pair := range strings.SplitSeq(t.TrackColumns, ",") {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		quantity, column, _ := strings.Cut(pair, "=")
		quantity, column = strings.ToLower(strings.TrimSpace(quantity)), strings.TrimSpace(column)
		if column == "" || !slices.Contains(TrackQuantities, quantity) {
			return nil, fmt.Errorf("parameter track_columns: %.40q is not QUANTITY=NAME or QUANTITY=NUMBER, where QUANTITY is one of %s",
				pair, strings.Join(TrackQuantities, ", "))
		}
		columns[quantity] = column
	}
	return columns, nil
}

func (t Track) check(*Values) error {
	_, err := t.Point()
	if err == nil {
		_, err = t.Columns()
	}
	return err
}
