package preview

import (
	"bytes"
	"image/png"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/track"
)

func TestPreviewShowsTheRacingLineAndTightPlaces(t *testing.T) {
	oval, err := track.Open("builtin:oval", params.Track{})
	if err != nil {
		t.Fatal(err)
	}
	l := &line.Line{Stations: []line.Station{{X: -2, Y: 8}, {X: 2, Y: 8}}, Tight: []line.Place{{X: 13, Y: 1}}}
	var buf bytes.Buffer
	if err := Write(&buf, oval, nil, Overlay{Line: l}); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&buf)
	if err != nil {
		t.Fatal(err)
	}
	// The map is 40 m × 28 m about the origin, at 35 pixels a metre.
	if on, cross := picture.At(700+35, 490-35*8), picture.At(700+35*13, 490-35); on != racingColor || cross != tightColor {
		t.Errorf("the line is %v and the cross %v", on, cross)
	}
}
