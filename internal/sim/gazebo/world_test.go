package gazebo

import (
	"bytes"
	"encoding/xml"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/shareddata"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

const folder = "../../../gazebo/"

var sdformat = flag.String("sdformat", "", "testdata/load.cc, compiled")

func open(name string) *track.Track {
	return must.Get(track.Open(name, params.Track{}))
}

func text(w *World) []byte {
	var b bytes.Buffer
	must.Do(w.Write(&b))
	return b.Bytes()
}

// face returns the point at a share of the way along the side that faces the track.
func (b Barrier) face(share float64) r2.Vec {
	return r2.Add(b.Center, r2.Rotate(r2.Vec{X: (share - 0.5) * b.Size.X, Y: b.Size.Y / 2}, b.Yaw, r2.Vec{}))
}

// The oval's centerline lies 7 m from a line 13 m long, and its edges 1.5 m to either side.
func TestOvalsBarriersLieOnItsEdges(t *testing.T) {
	length := 0.0
	for _, b := range must.Get(NewWorld(open("builtin:oval"), "")).Barriers {
		length += b.Size.X
		offset := func(p r2.Vec) float64 { return math.Abs(math.Hypot(max(math.Abs(p.X)-6.5, 0), p.Y) - 7) }
		for _, share := range []float64{0, 0.5, 1} {
			if got := offset(b.face(share)); math.Abs(got-1.5) > 0.08 {
				t.Errorf("%+v is %.2f m from the centerline", b, got)
			}
		}
		if offset(b.Center) < offset(b.face(0.5)) {
			t.Errorf("%+v stands on the track's side of the edge", b)
		}
	}
	if want := 2 * (26 + 14*math.Pi); math.Abs(length-want) > 0.5 {
		t.Errorf("%.1f m of barriers, want %.1f", length, want)
	}
}

func TestBarriersCloseARealTrackAndLeaveItsLapFree(t *testing.T) {
	ccrf := open(shareddata.Path(t, "autorally/ccrf_costmap.npz"))
	barriers := must.Get(NewWorld(ccrf, "")).Barriers
	for _, b := range barriers {
		joined := false
		for _, next := range barriers {
			joined = joined || r2.Norm(r2.Sub(b.face(1), next.face(0))) < 1e-6
		}
		if !joined {
			t.Errorf("a gap follows %+v", b)
		}
		for _, p := range ccrf.Circuit.Centerline() {
			if d := (segment{b.face(0), b.face(1)}).distance(p); d < 0.8 {
				t.Fatalf("%+v is %.2f m from the centerline", b, d)
			}
		}
	}
	if len(barriers) < 50 || len(barriers) > 1000 {
		t.Errorf("%d barriers", len(barriers))
	}
}

// grid returns a square map of 10 cells a metre.
func grid(side int, cost func(x, y int) float32) *track.Track {
	cells := make([]float32, side*side)
	for i := range cells {
		cells[i] = cost(i%side, i/side)
	}
	return track.FromMap(must.Get(costmap.New(0, 0, 10, side, side, cells)))
}

func TestArenaIsWalledAndStartsOnItsCheapestCell(t *testing.T) {
	arena := grid(50, func(x, y int) float32 { return float32(math.Hypot(float64(x-10), float64(y-30)) / 100) })
	w, length := must.Get(NewWorld(arena, "")), 0.0
	for _, b := range w.Barriers {
		length += b.Size.X
	}
	if math.Abs(length-20) > 0.3 || math.Hypot(w.Start.X-1.05, w.Start.Y-3.05) > 1e-9 {
		t.Errorf("%.2f m of barriers, and a start at %+v", length, w.Start)
	}
}

func TestWorldsThatAreRefused(t *testing.T) {
	specks := grid(300, func(x, y int) float32 { return float32(2 * (x % 2) * (y % 2)) })
	for want, c := range map[string]struct {
		track *track.Track
		start string
	}{
		"off the track":   {open("builtin:oval"), "0,0,0"},
		"needs a circuit": {grid(20, func(int, int) float32 { return 0 }), "1,1,0"},
		"no cell":         {grid(20, func(int, int) float32 { return 2 }), ""},
		"20000 barriers":  {specks, ""},
	} {
		if _, err := NewWorld(c.track, c.start); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestShippedOvalIsCurrent(t *testing.T) {
	if !bytes.Equal(must.Get(os.ReadFile(folder+"oval.sdf")), text(must.Get(NewWorld(open("builtin:oval"), "")))) {
		t.Error("run: dmdmpc map builtin:oval --world gazebo/oval.sdf")
	}
}

// The figures are the real car's, and sdformat works them out from the links.
func TestSdformatAcceptsTheFiles(t *testing.T) {
	if *sdformat == "" {
		t.Skip("skipped: make check-gazebo runs it")
	}
	exported := filepath.Join(t.TempDir(), "circuit.sdf")
	must.Do(os.WriteFile(exported, text(must.Get(NewWorld(open("builtin"), ""))), 0o600))
	const want = "22.0 kg, centre of mass 0.00 0.00 0.12 m, yaw inertia 1.7 kg m2, axles at 0.34 and -0.23 m, track 0.40 m\n"
	for _, path := range []string{folder + "autorally/model.sdf", folder + "oval.sdf", exported} {
		if got, err := exec.Command(*sdformat, folder, path).CombinedOutput(); err != nil || string(got) != want {
			t.Errorf("%s: %v\n%s", path, err, got)
		}
	}
	broken := filepath.Join(t.TempDir(), "broken.sdf")
	model := bytes.Replace(must.Get(os.ReadFile(folder+"autorally/model.sdf")), []byte("<parent>chassis"), []byte("<parent>nothing"), 1)
	if must.Do(os.WriteFile(broken, model, 0o600)); exec.Command(*sdformat, folder, broken).Run() == nil {
		t.Error("a joint with no parent passes too")
	}
}

// element is any element of an SDF file.
type element struct {
	XMLName  xml.Name
	Name     string    `xml:"name,attr"`
	Children []element `xml:",any"`
}

func (e element) repeatedNames() (repeated []string) {
	seen := map[string]bool{}
	for _, child := range e.Children {
		if child.Name != "" && child.XMLName.Local != "plugin" && seen[child.Name] {
			repeated = append(repeated, e.Name+"/"+child.Name)
		}
		seen[child.Name] = true
		repeated = append(repeated, child.repeatedNames()...)
	}
	return repeated
}

// Gazebo loads siblings of one name, but `ign sdf -k` rejects them.
func TestSiblingsHaveNamesOfTheirOwn(t *testing.T) {
	for _, name := range []string{"autorally/model.sdf", "oval.sdf"} {
		var root element
		data, err := os.ReadFile(folder + name)
		if err != nil || xml.Unmarshal(data, &root) != nil {
			t.Fatalf("%s is unreadable: %v", name, err)
		}
		if repeated := root.repeatedNames(); repeated != nil || len(root.Children) == 0 {
			t.Errorf("%s repeats %q", name, repeated)
		}
	}
}
