package params

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// BoxPlace is one entry of car.boxes_at.
type BoxPlace struct {
	Share float64 // of a lap from the start
	Left  float64 // m from the racing line
}

// BoxPlaces returns the entries of car.boxes_at.
func (c *Car) BoxPlaces() ([]BoxPlace, error) {
	const most, widest = 50, 100
	words := strings.FieldsFunc(c.CarBoxesAt, func(r rune) bool { return r == ',' || r == ' ' })
	if len(words) > most {
		return nil, fmt.Errorf("parameter car.boxes_at: more than %d places", most)
	}
	places := make([]BoxPlace, len(words))
	for i, word := range words {
		share, left, beside := strings.Cut(word, ":")
		p := &places[i]
		var err error
		if p.Share, err = strconv.ParseFloat(share, 64); err == nil && beside {
			p.Left, err = strconv.ParseFloat(left, 64)
		}
		if err != nil || !(p.Share > 0 && p.Share < 1 && math.Abs(p.Left) < widest) {
			return nil, fmt.Errorf("parameter car.boxes_at: %.40q is not a share of a lap between 0 and 1, such as 0.25, or 0.25:-0.4 with an offset in m", word)
		}
	}
	return places, nil
}

func (c *Car) check(*Values) error {
	_, err := c.BoxPlaces()
	return err
}
