package mapserver

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/spatial/r2"
)

const (
	cleanYAML = "image: m.img\nresolution: 0.5\norigin: [1.0, 2.0, 1.5707963267949]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
	shades    = "P2\n# a ramp\n6 1\n255\n0 40 70 100 205 254"
)

func load(t *testing.T, yaml, picture string) (*Map, error) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string]string{"m.yaml": yaml, "m.img": picture} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(dir, "m.yaml"))
}

// wantFree takes the cells from the bottom row up, with a dot for a free one.
func wantFree(t *testing.T, yaml, picture, want string) *Map {
	t.Helper()
	m, err := load(t, yaml, picture)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(m.AtLeast(Free).Set, []byte(want), func(free bool, c byte) bool { return free == (c == '.') }) {
		t.Errorf("%q with %.20q: free cells %v, want %s", yaml, picture, m.Cells, want)
	}
	return m
}

func TestModesAndThresholds(t *testing.T) {
	negated := strings.Replace(cleanYAML, "negate: 0", "negate: true", 1)
	wantFree(t, cleanYAML, shades, "#####.")
	wantFree(t, strings.Replace(cleanYAML, "0.196", "0.25", 1), shades, "#####.")
	wantFree(t, strings.Replace(cleanYAML, "0.196", "0.25", 1), "P2 4 1 255 0 195 200 254", "#...")
	wantFree(t, negated, shades, "..####")
	wantFree(t, cleanYAML+"mode: scale", shades, "###.#.")
	wantFree(t, negated+"mode: scale", shades, "....##")
	wantFree(t, cleanYAML+"mode: raw", shades, "..####")
}

func encode(tb testing.TB, picture image.Image) string {
	tb.Helper()
	var buf bytes.Buffer
	if err := png.Encode(&buf, picture); err != nil {
		tb.Fatal(err)
	}
	return buf.String()
}

func TestImageFormats(t *testing.T) {
	box := image.Rect(0, 0, 2, 2)
	for _, picture := range []string{
		"P5\n# CREATOR: a\n2 2\n255\n\n\xff\xff\xff", // the first pixel is a newline
		"P5 2 2 1000 \x00\x00\x03\xe8\x03\xe8\x03\xe8",
		"P6 2 2 255 \x00\x00\xff" + strings.Repeat("\xff", 9),
		"P2\r\n2 2\r\n1\r\n0 1\r\n1 1\r\n",
		encode(t, &image.Gray{Pix: []byte{0, 255, 255, 255}, Stride: 2, Rect: box}),
		encode(t, &image.Paletted{Pix: []byte{1, 0, 0, 0}, Stride: 2, Rect: box, Palette: color.Palette{color.White, color.RGBA{255, 255, 0, 255}}}),
		encode(t, &image.NRGBA{Pix: append([]byte{255, 255, 255, 250}, bytes.Repeat([]byte{255}, 12)...), Stride: 8, Rect: box}),
	} {
		wantFree(t, cleanYAML, picture, "..#.")
	}
}

func TestYAMLAsPeopleSaveIt(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(cleanYAML)
	for _, yaml := range []string{
		cleanYAML, utf16, "\ufeff" + strings.ReplaceAll(cleanYAML, "\n", "\r\n\r\n"), "# Our hall\n---\n" + cleanYAML + "mode: Trinary",
		strings.NewReplacer("image: ", `image : .\`, "0.5", `"0.5"`).Replace(cleanYAML),
	} {
		m := wantFree(t, yaml, shades, "#####.")
		// A quarter turn points the image's x along the world's y.
		if p := m.World(4.5, 0.5); r2.Norm(r2.Sub(p, r2.Vec{X: 0.75, Y: 4.25})) > 1e-9 || m.Cell(p) != image.Pt(4, 0) || m.Notes != nil {
			t.Errorf("%q: cell (4, 0) is at %v, and back at %v; notes %q", yaml, p, m.Cell(p), m.Notes)
		}
	}
	if m := wantFree(t, cleanYAML+"mdoe: raw", shades, "#####."); !strings.Contains(fmt.Sprint(m.Notes), `no keys ["mdoe"]`) {
		t.Errorf("notes %q", m.Notes)
	}
}

func TestAYawOfNaNIsZero(t *testing.T) {
	for _, yaw := range []string{"-nan", "nan", ".NaN", "-nan(ind)"} {
		m := wantFree(t, strings.Replace(cleanYAML, "1.5707963267949", yaw, 1), shades, "#####.")
		if p := m.World(4, 0); p != (r2.Vec{X: 3, Y: 2}) || !strings.Contains(fmt.Sprint(m.Notes), "taken as 0") {
			t.Errorf("%s: cell (4, 0) is at %v, with notes %q", yaw, p, m.Notes)
		}
	}
}

func TestAnImageSavedElsewhereIsFoundBesideItsYAML(t *testing.T) {
	dir := t.TempDir()
	save := func(name, content string) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	hall, renamed := save("hall.pgm", shades), save("final.pgm", shades)
	for named, want := range map[string]string{
		"/absent/maps/hall.pgm": hall, "maps/hall.pgm": hall, `C:\maps\Hall.PGM`: hall, "~/hall.pgm": hall, "map.pgm": renamed,
	} {
		m, err := Load(save("final.yaml", strings.Replace(cleanYAML, "m.img", named, 1)))
		if err != nil || m.Image != want || !strings.Contains(fmt.Sprint(m.Notes), "beside the YAML file was taken") {
			t.Errorf("%s: got %+v, %v", named, m, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	with := func(old, replacement string) string { return strings.Replace(cleanYAML, old, replacement, 1) }
	for _, c := range [][3]string{
		{with("0.5", "0,5"), shades, `m.yaml: line 2: resolution is "0,5"`},
		{with("0.5", "0"), shades, "line 2: resolution is 0, outside"},
		{with("1.0, 2.0", "1,0, 2,0"), shades, "line 3: origin must be three numbers"},
		{with("1.5707963267949", "90"), shades, "line 3: the origin's yaw in radians is 90"},
		{with("0.196", "0.7"), shades, "line 6: free_thresh is 0.7, outside the range 0 to 0.65"},
		{with("negate: 0\n", ""), shades, "negate is missing"},
		{with("negate", "\tnegate"), shades, "line "},
		{cleanYAML + "mode: binary", shades, `line 7: mode is "binary"`},
		{cleanYAML + "negate: 1", shades, "line 7: the key negate appears twice"},
		{"", shades, "not a map_server file"},
		{with("m.img", "other.pgm"), shades, "other.pgm does not exist"},
		{with("m.img", "."), shades, "not a plain file"},
		{cleanYAML, "GIF89a", "not a PGM, PPM, PNG"},
		{cleanYAML, "P5 2 2 255\nabc", "cut short or damaged at pixel 4 of 4"},
		{cleanYAML, "P2 1 1 9 10", "above the greatest value"},
		{cleanYAML, "P5 99999 99999 255\n", "outside the limits"},
		{cleanYAML, encode(t, image.NewGray(image.Rect(0, 0, 9, 9)))[:50], "m.img: "},
	} {
		if _, err := load(t, c[0], c[1]); !strings.Contains(fmt.Sprint(err), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}

func FuzzMap(f *testing.F) {
	f.Add(cleanYAML, shades)
	f.Add(cleanYAML, packedBMP(3, 2, "\x03\x01\x00\x00\x00\x03\x01\x00\x01\x00\x00\x01"))
	f.Add(cleanYAML+"mode: raw", encode(f, image.NewGray(image.Rect(0, 0, 2, 2))))
	f.Fuzz(func(t *testing.T, yaml, data string) {
		d, err := parse(yaml)
		if err == nil && !(d.resolution > 0 && d.free <= d.occupied) {
			t.Errorf("accepted %+v", d)
		}
		if picture, err := decodeImage([]byte(data)); err == nil {
			var m Map
			if d.resolution = max(d.resolution, 0.001); math.IsNaN(d.resolution) {
				return
			}
			if m.classify(d, picture); len(m.Cells) == 0 {
				t.Error("accepted an empty image")
			}
		}
	})
}
