package cli

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/params"
)

func TestMapWritesACostmapWithTheSameLap(t *testing.T) {
	v := params.Defaults()
	v.Costmap = "builtin:oval"
	out := filepath.Join(t.TempDir(), "oval.npz")
	first, err := convertMap(t.Context(), v, mapOutputs{npz: out})
	if err != nil {
		t.Fatal(err)
	}
	v.Costmap = out
	second, err := convertMap(t.Context(), v, mapOutputs{})
	if err != nil {
		t.Fatal(err)
	}
	if length := describeMap(second, false).Length; math.Abs(length-(26+14*math.Pi)) > 0.3 || !slices.Equal(first.Map.Cells(), second.Map.Cells()) {
		t.Errorf("the written map differs, with a lap of %g m", length)
	}
}

func TestMapPreviewSparesTheImageThatItReads(t *testing.T) {
	var black bytes.Buffer
	if err := png.Encode(&black, image.NewGray(image.Rect(0, 0, 40, 40))); err != nil {
		t.Fatal(err)
	}
	v, dir := params.Defaults(), t.TempDir()
	v.Costmap = filepath.Join(dir, "hall.yaml")
	source := filepath.Join(dir, "hall.png")
	for path, content := range map[string]string{
		source:    black.String(),
		v.Costmap: "{image: hall.png, resolution: 0.1, origin: [0, 0, 0], negate: 1, occupied_thresh: 0.6, free_thresh: 0.2}",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	_, err := convertMap(t.Context(), v, mapOutputs{png: source})
	if after, _ := os.ReadFile(source); err == nil || !strings.Contains(err.Error(), "cannot write") || !bytes.Equal(after, black.Bytes()) {
		t.Errorf("got %v, and an image of %d bytes", err, len(after))
	}
}

func TestMapWritesAWorldWithTheCarAtItsStart(t *testing.T) {
	v, path := params.Defaults(), filepath.Join(t.TempDir(), "oval.sdf")
	v.Costmap = "builtin:oval"
	_, err := convertMap(t.Context(), v, mapOutputs{world: path, start: "1,7,3.1"})
	if world, _ := os.ReadFile(path); err != nil || !bytes.Contains(world, []byte("<pose>1 7 0 0 0 3.1</pose>")) {
		t.Errorf("got %v, and a world of %d bytes", err, len(world))
	}
}

func TestMapDrawsAnImageThatItRefuses(t *testing.T) {
	t.Chdir(t.TempDir())
	// Grey 90 above black, with no floor.
	picture := "P5 40 40 255 " + strings.Repeat("Z", 800) + strings.Repeat("\x00", 800)
	for path, content := range map[string]string{
		"m.pgm":  picture,
		"m.yaml": "{image: m.pgm, resolution: 0.1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.6, free_thresh: 0.2}",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	expectRefusal(t, "map m.yaml --png m.pgm", "cannot write")
	expectRefusal(t, "map m.yaml --png seen.png", "no free space")
	data, _ := os.ReadFile("seen.png")
	seen, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	upper, _, _, _ := seen.At(600, 400).RGBA()
	lower, _, _, _ := seen.At(600, 1000).RGBA()
	if after, _ := os.ReadFile("m.pgm"); upper>>8 != 90 || lower != 0 || string(after) != picture {
		t.Errorf("the preview shows %d above %d", upper>>8, lower>>8)
	}
}

func TestMapTakesColumnsByNumber(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("t.csv", []byte("0,2,0\n0,2,10\n10,2,10\n10,2,0\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := toolJSON[mapResult](t, "map t.csv --column x=3 --column y=1 --column width=2"); got.Length != 40 {
		t.Errorf("got %+v", got)
	}
}
