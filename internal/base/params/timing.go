package params

import "fmt"

// Timing says where laps are timed.
type Timing struct {
	TimingLine string `param:"timing_line" help:"Laps are timed across the track at the place nearest to this point, as X,Y in metres. Empty takes the place where the car starts."`
}

// TimingPoint returns a valid TimingLine's x and y, or nothing if it is empty.
func (t Timing) TimingPoint() []float64 {
	point, _ := coordinates(t.TimingLine, 2)
	return point
}

func (t Timing) check(*Values) error {
	if _, ok := coordinates(t.TimingLine, 2); !ok {
		return fmt.Errorf("parameter timing_line: %.80q is not X,Y in metres, such as 12.5,-3", t.TimingLine)
	}
	return nil
}
