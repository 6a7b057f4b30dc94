package costmap

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/npz/npztest"
	"dmdmpc/internal/base/shareddata"
)

const smallText = "-1 0.5 2 3 2\n1 2 3\n4 5 6\n"

var small = &Map{xMin: -1, yMin: 2, pixelsPerMeter: 2, width: 3, height: 2, cells: []float32{1, 2, 3, 4, 5, 6}}

// smallArchive is the small map with some arrays replaced.
func smallArchive(tb testing.TB, changes map[string][]byte) string {
	tb.Helper()
	arrays := map[string][]byte{
		"xBounds": npztest.Floats("2", -1, 0.5), "yBounds": npztest.Floats("2", 2, 3),
		"pixelsPerMeter": npztest.Floats("1", 2), "channel0": npztest.Floats("6", 1, 2, 3, 4, 5, 6),
	}
	maps.Copy(arrays, changes)
	return string(npztest.Zip(tb, arrays))
}

func read(data string) (*Map, error) { return Read(strings.NewReader(data), int64(len(data))) }

func TestCCRFMatchesNumPy(t *testing.T) {
	var expected struct {
		Costmap []struct{ X, Y, Value float64 }
	}
	data, _ := os.ReadFile(shareddata.Path(t, "autorally/expected.json"))
	if err := json.Unmarshal(data, &expected); err != nil || len(expected.Costmap) == 0 {
		t.Fatal("no expected values: ", err)
	}
	for _, name := range []string{"ccrf_costmap.npz", "ccrf_track_data.txt"} {
		m, err := Load(shareddata.Path(t, "autorally/"+name))
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range expected.Costmap {
			for _, within := range []float64{-0.049, 0, 0.049} {
				if got := m.At(e.X+within, e.Y+within); got != e.Value {
					t.Errorf("%s at (%g, %g)%+g: %g, want %g", name, e.X, e.Y, within, got, e.Value)
				}
			}
		}
	}
}

func TestLookUp(t *testing.T) {
	for _, c := range []struct {
		x, y, want float64
		inside     bool
	}{
		{-1, 2, 1, true}, {-0.51, 2.49, 1, true}, {-0.5, 2.5, 5, true}, {0.49, 2.99, 6, true},
		{0.5, 2, 3, false}, {-1.01, 2.7, 4, false}, {math.Inf(1), 1e300, 6, false}, {math.NaN(), math.Inf(-1), 1, false},
	} {
		if got, inside := small.At(c.x, c.y), small.Contains(c.x, c.y); got != c.want || inside != c.inside {
			t.Errorf("at (%g, %g): %g, %v; want %g, %v", c.x, c.y, got, inside, c.want, c.inside)
		}
	}
}

func TestFormsOfOneMap(t *testing.T) {
	utf16 := func(order unicode.Endianness) string {
		text, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(smallText)
		return text
	}
	for name, data := range map[string]string{
		"text": smallText, "BOM": "\ufeff" + smallText, "CRLF": strings.ReplaceAll(smallText, "\n", "\r\n"),
		"UTF-16LE": utf16(unicode.LittleEndian), "UTF-16BE": utf16(unicode.BigEndian),
		"size truncated":        "-1 0.9 2 3.4 2 1 2 3 4 5 6",
		"npz":                   smallArchive(t, nil),
		"npz as a grid":         smallArchive(t, map[string][]byte{"channel0": npztest.Floats("2, 3", 1, 2, 3, 4, 5, 6)}),
		"unused channel broken": smallArchive(t, map[string][]byte{"channel1": []byte("never read")}),
	} {
		if m, err := read(data); err != nil || !reflect.DeepEqual(m, small) {
			t.Errorf("%s: %v, %v", name, m, err)
		}
	}
}

func TestNumPyReadsWhatIsWritten(t *testing.T) {
	dir := t.TempDir()
	if err := atomicfile.Write(filepath.Join(dir, "m.npz"), small.Write); err != nil {
		t.Fatal(err)
	}
	got := npztest.NumPy(t, dir, `z = np.load('m.npz'); print({str(z[k].dtype) for k in z}, *(f'{k}{z[k]}' for k in z))`)
	want := "{'float32'} xBounds[-1.   0.5] yBounds[2. 3.] pixelsPerMeter[2.] channel0[1. 2. 3. 4. 5. 6.] " +
		"channel1[0. 0. 0. 0. 0. 0.] channel2[0. 0. 0. 0. 0. 0.] channel3[0. 0. 0. 0. 0. 0.]"
	if got != want {
		t.Errorf("NumPy read\n%s, want\n%s", got, want)
	}
}

func TestRefusals(t *testing.T) {
	for want, data := range map[string]string{
		"ends after 0 numbers":       "",
		"neither an .npz":            "x,y\n1,2\n",
		"holds 5 cells, but":         "-1 0.5 2 3 2 1 2 3 4 5",
		"more than 6 cells":          smallText + "7",
		`cell 2: "nan"`:              "-1 0.5 2 3 2 1 nan 3 4 5 6",
		`cell 1: "1,5"`:              "-1 0.5 2 3 2 1,5 2 3 4 5 6",
		"must exceed the lower":      "0.5 -1 2 3 2 1",
		"0 pixels per metre":         "0 1 0 1 0",
		"over the limit of 67108864": "0 1000 0 1000 20",
		"65536 a side":               "0 1e300 0 1 20",
		"call for 7200 × 7240 cells": "0 360 0 362 20", // 130,000 m² is within the limit
		"this is a network":          smallArchive(t, map[string][]byte{"dynamics_W1": nil}),
		"no array xBounds":           string(npztest.Zip(t, nil)),
		"yBounds has 1 values":       smallArchive(t, map[string][]byte{"yBounds": npztest.Floats("1", 2)}),
		"rows along y":               smallArchive(t, map[string][]byte{"channel0": npztest.Floats("3, 2", 1, 2, 3, 4, 5, 6)}),
		"over the limit of 6 values": smallArchive(t, map[string][]byte{"channel0": npztest.Floats("1000000000")}),
	} {
		if _, err := read(data); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := New(0, 0, 1, 2, 1, []float32{0, float32(math.NaN())}); !strings.Contains(fmt.Sprint(err), "row 0, column 1") {
		t.Errorf("New with a NaN: %v", err)
	}
	far, _ := New(0, 3700000.1, 10, 1, 1, []float32{0})
	if err := far.Write(io.Discard); !strings.Contains(fmt.Sprint(err), "float32") {
		t.Errorf("writing a map that float32 would move: %v", err)
	}
	dir := t.TempDir()
	if _, err := Load(dir); !strings.Contains(fmt.Sprint(err), dir+": is a folder") {
		t.Errorf("loading a folder: %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(smallText)
	f.Add(smallArchive(f, nil))
	f.Fuzz(func(t *testing.T, data string) {
		m, err := read(data)
		if err != nil {
			return
		}
		var buf bytes.Buffer
		if m.Write(&buf) != nil {
			return
		}
		again, err := read(buf.String())
		if err != nil || again.width != m.width || !reflect.DeepEqual(again.cells, m.cells) {
			t.Error("the map changed on being written and read: ", err)
		}
	})
}
