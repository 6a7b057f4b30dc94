package preview

import (
	"bytes"
	"image"
	"image/png"
	"testing"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/world/track"
)

func TestPreviewShowsTheTrackWithYUp(t *testing.T) {
	oval, err := track.Open("builtin:oval", params.Track{})
	if err != nil {
		t.Fatal(err)
	}
	var buf bytes.Buffer
	if err := Write(&buf, oval, nil, Overlay{}); err != nil {
		t.Fatal(err)
	}
	decoded, err := png.Decode(&buf)
	if err != nil {
		t.Fatal(err)
	}
	// The map is 40 m × 28 m about the origin.
	picture := decoded.(*image.RGBA)
	pixel := func(x, y float64) (int, int) { return int(700 + 35*x), int(490 - 35*y) }
	x, y, _ := oval.Circuit.Start()
	if picture.Rect.Size() != image.Pt(1400, 980) || picture.RGBAAt(pixel(x+0.5, y)) != startColor {
		t.Errorf("no arrow at the start of a picture of %v", picture.Rect.Size())
	}
	if road, infield := picture.RGBAAt(pixel(2, 6.5)), picture.RGBAAt(pixel(2, 2)); road.B < 200 || infield.B > 80 {
		t.Errorf("the road is %v and the infield %v", road, infield)
	}
}
