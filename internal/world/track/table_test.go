package track

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/npz/npztest"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag/bagtest"
	"dmdmpc/msgs"
)

const tumHeader = "# x_m,y_m,w_tr_right_m,w_tr_left_m\n"

func TestCenterlineWithUnevenWidths(t *testing.T) {
	points := circle(10, 120, 1)
	track := mustOpen(t, writeFile(t, t.TempDir(), "t.csv", tumHeader+rows(points, "%f,%f,0.5,3")), params.Track{TrackResolution: 20})
	wantLap(t, track, 20*math.Pi, 0.001)
	wantCosts(t, track, 0.07, [3]float64{10, 0, 0}, [3]float64{10.25, 0, 0.5}, [3]float64{8.5, 0, 0.5}, [3]float64{11.5, 0, 4}, [3]float64{6, 0, 4})
	for _, p := range circle(10.6, 500, 1) {
		if track.Map.At(p.X, p.Y) <= 1 {
			t.Fatalf("the left width reaches %v, on the right", p)
		}
	}

	slices.Reverse(points)
	track = mustOpen(t, writeFile(t, t.TempDir(), "t.csv", "x,y,width\n"+rows(points, "%f,%f,2")), params.Track{})
	wantCosts(t, track, 0.05, [3]float64{10.5, 0, 0.5})
	if _, _, ty := track.Circuit.Locate(10, 0); ty > -0.99 {
		t.Errorf("a clockwise file runs toward y = %g at +x", ty)
	}
}

func TestCenterlineAsPeopleSaveIt(t *testing.T) {
	points, coarse := circle(6, 40, 1), params.Track{TrackResolution: 3}
	body := rows(points, "%.3f,%.3f,1.25,0.75")
	clean := tumHeader + body
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	dir := t.TempDir()
	want := mustOpen(t, writeFile(t, dir, "clean.csv", clean), coarse)
	for name, content := range map[string]string{
		"semicolons.csv": strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"WINDOWS.CSV":    "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"unicode.txt":    utf16,
		"title.csv":      "Our track, 2026\n\n" + strings.ReplaceAll(clean[2:], "\n", "\n\n"),
		"order.csv":      "W tr Left (m), Y [m] ,note,X_M,w_tr_right\n" + rows(points, "0.75,%.3[2]f,ok,%.3[1]f,1.25"),
		"headerless.csv": body,
		"closed.csv":     clean + rows(points[:1], "%.3f,%.3f,1.25,0.75"),
	} {
		if got := mustOpen(t, writeFile(t, dir, name, content), coarse); !reflect.DeepEqual(got.Map, want.Map) || !reflect.DeepEqual(got.Circuit, want.Circuit) {
			t.Errorf("%s reads differently", name)
		}
	}
}

func TestTableRefusals(t *testing.T) {
	lap := tumHeader + rows(circle(10, 40, 1), "%f,%f,1,1")
	for want, content := range map[string]string{
		"line 42, column 2":                   lap + "1,oops,1,1\n",
		"line 42, column 3: -1 m":             lap + "10,0,-1,1\n",
		"near (0.5, 0.4), on lines 27 and 78": tumHeader + rows(figureOfEight(102), "%f,%f,1,1"),
		"set track_width":                     "x,y\n" + rows(circle(10, 40, 1), "%f,%f"),
		`its columns are ["x_mm"`:             strings.ReplaceAll(lap, "_m", "_mm")[2:],
		"not a track":                         strings.Replace(lap, "w_tr_left_m", "banking", 1),
		"3 columns and no header":             rows(circle(10, 40, 1), "%f,1,%f"),
		"too large to be widths":              "5,5,1,1\n15,5,19,1\n15,15,19,19\n5,15,1,19\n",
		"fewer than three distinct":           tumHeader + rows(circle(0.001, 40, 1), "%f,%f,1,1"),
		"over the limit of 200 km":            lap + "1e300,0,1,1\n",
		"over the limit of 67108864 cells":    tumHeader + rows(circle(10000, 40, 1), "%f,%f,1,1"),
		"line 3: a coordinate is missing":     "inner_x,inner_y,outer_x,outer_y\n1,1,2,2\n,,3,3\n2,2,4,4\n",
	} {
		_, err := Open(writeFile(t, t.TempDir(), "t.csv", content), params.Track{})
		wantText(t, err, want)
		wantText(t, err, "t.csv: ")
	}
}

func TestCenterlinesWithNoCircuit(t *testing.T) {
	for want, points := range map[string][]r2.Vec{"ends on line 31, 15.2 m from its start": circle(10, 40, 0.75), "no infield": circle(0.9, 20, 1)} {
		track := mustOpen(t, writeFile(t, t.TempDir(), "t.csv", tumHeader+rows(points, "%f,%f,1,1")), params.Track{})
		wantText(t, track.NoCircuit, want)
		if track.Map.At(points[5].X, points[5].Y) > 0.1 || track.Map.At(5, -5) <= 1 {
			t.Errorf("%s: the map is not that of the line", want)
		}
	}
}

func boundaryTable(inner, outer []r2.Vec) string {
	var text strings.Builder
	text.WriteString("outer_x,outer_y,inner_x,inner_y\n")
	for i, p := range outer {
		if i < len(inner) {
			fmt.Fprintf(&text, "%f,%f,%f,%f\n", p.X, p.Y, inner[i].X, inner[i].Y)
		} else {
			fmt.Fprintf(&text, "%f,%f,,\n", p.X, p.Y)
		}
	}
	return text.String()
}

func TestBoundaries(t *testing.T) {
	dir, inner, outer := t.TempDir(), circle(6, 60, 1), circle(9, 100, 2.3)
	slices.Reverse(inner)
	arrays := map[string][]byte{}
	for name, points := range map[string][]r2.Vec{"_in": outer, "_out": inner} { // swapped
		var x, y []float64
		for _, p := range points {
			x, y = append(x, p.X), append(y, p.Y)
		}
		arrays["X"+name], arrays["Y"+name] = npztest.Floats(fmt.Sprint(len(x)), x...), npztest.Floats(fmt.Sprint(len(y)), y...)
	}
	for name, content := range map[string]string{"b.csv": boundaryTable(inner, outer), "b.npz": string(npztest.Zip(t, arrays))} {
		track := mustOpen(t, writeFile(t, dir, name, content), params.Track{})
		wantLap(t, track, 15*math.Pi, 0.005)
		wantCosts(t, track, 0.08, [3]float64{7.5, 0, 0}, [3]float64{0, 8.25, 0.5}, [3]float64{-6.75, 0, 0.5}, [3]float64{0, -11, 7})
	}
	for want, bad := range map[string][]r2.Vec{
		"first boundary has no circuit": circle(6, 60, 0.7),
		"first boundary crosses itself": figureOfEight(102),
		"lies outside the outer one":    {{X: -3, Y: -3}, {X: 10, Y: -3}, {X: 10, Y: 3}, {X: -3, Y: 3}},
		"no room":                       outer,
	} {
		_, err := Open(writeFile(t, dir, "b.csv", boundaryTable(bad, outer)), params.Track{})
		wantText(t, err, want)
	}
}

func poses(topic string, path []r2.Vec) []bagtest.Message {
	messages := make([]bagtest.Message, len(path))
	for i, p := range path {
		var m msgs.Odometry
		m.Pose.Pose.Position.X, m.Pose.Pose.Position.Y = p.X, p.Y
		messages[i] = bagtest.Of(topic, time.Duration(i)*20*time.Millisecond, &m)
	}
	return messages
}

func TestLapDrivenByHand(t *testing.T) {
	// The car waits, drives out from a pit, and weaves round 2.4 times.
	path := slices.Repeat([]r2.Vec{{X: 10, Y: -9}}, 100)
	for y := -9.0; y < 0; y += 0.1 {
		path = append(path, r2.Vec{X: 10, Y: y})
	}
	for i, p := range circle(10, 600, 2.4) {
		path = append(path, r2.Scale(1+0.02*math.Sin(float64(i)/37), p))
	}
	random := rand.New(rand.NewPCG(3, 4))
	for i := range path {
		path[i] = r2.Add(path[i], r2.Vec{X: 0.02 * random.NormFloat64(), Y: 0.02 * random.NormFloat64()})
	}
	width := params.Track{TrackWidth: 3}
	wantLap(t, mustOpen(t, writeFile(t, t.TempDir(), "log.csv", "x,y\n"+rows(path, "%f,%f")), width), 20*math.Pi, 0.01)

	path[500].X = math.NaN()
	wheels := poses("/wheels", circle(5, 200, 1))
	file := bagtest.Write(t, bagtest.MCAP, slices.Concat(poses("/pose_estimate", path), wheels)...)
	track := mustOpen(t, file, width)
	wantLap(t, track, 20*math.Pi, 0.01)
	wantText(t, track.Notes, "1 poses on /pose_estimate are not finite")
	wantCosts(t, track, 0.2, [3]float64{0, 10, 0}, [3]float64{0, -10.75, 0.5}, [3]float64{10, -9, 6.9})
	wantLap(t, mustOpen(t, file, params.Track{TrackWidth: 2, TrackTopic: "/wheels"}), 10*math.Pi, 0.005)

	_, err := Open(file, params.Track{})
	wantText(t, err, "set track_width")
	for want, messages := range map[string][]bagtest.Message{
		"track_topic":      slices.Concat(wheels, poses("/gps", path[:50])),
		"never comes back": poses("/odom", circle(10, 200, 0.8)),
		"crosses itself":   poses("/odom", slices.Repeat(figureOfEight(202), 2)),
		"a gap of 9.4 m":   poses("/odom", slices.Delete(circle(10, 200, 1), 50, 80)),
	} {
		_, err := Open(bagtest.Write(t, bagtest.MCAP, messages...), width)
		wantText(t, err, want)
	}
}

func FuzzTable(f *testing.F) {
	f.Add(tumHeader + rows(circle(6, 6, 1), "%.0f,%.0f,1,1"))
	f.Add("x,y\n" + rows(circle(6, 12, 1.5), "%.0f,%.0f"))
	f.Add(boundaryTable([]r2.Vec{{X: 4, Y: -3}, {Y: 4}, {X: -4, Y: -3}}, []r2.Vec{{X: 9, Y: -6}, {Y: 9}, {X: -9, Y: -6}}))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content string) {
		track, err := open(writeFile(t, dir, "t.csv", content), options{Track: params.Track{TrackWidth: 2, TrackResolution: 1}})
		if err != nil || track.Circuit == nil {
			return
		}
		x, y, yaw := track.Circuit.Start()
		if progress, _, _ := track.Circuit.Locate(x, y); !track.Map.Contains(x, y) || math.IsNaN(yaw+progress) {
			t.Errorf("the start is (%g, %g, %g), at %g m", x, y, yaw, progress)
		}
	})
}
