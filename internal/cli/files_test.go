package cli

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"strings"
	"testing"

	"dmdmpc/internal/car/builtin"
	"dmdmpc/internal/logs/bag/bagtest"
)

// desk fills a new working directory with recordings and inputs, and checks at the end that none has changed.
func desk(t *testing.T) {
	t.Helper()
	record, recordErr := os.ReadFile("../../internal/logs/flight/testdata/version1.mcap")
	network, err := builtin.Open("builtin")
	if err != nil {
		t.Fatal(err)
	}
	ring := image.NewGray(image.Rect(0, 0, 100, 100))
	for i := range ring.Pix {
		if math.Abs(math.Hypot(float64(i%100-50), float64(i/100-50))-35) < 8 {
			ring.SetGray(i%100, i/100, color.Gray{Y: 255})
		}
	}
	var model, picture bytes.Buffer
	err = errors.Join(recordErr, network.Write(&model), png.Encode(&picture, ring))
	files := map[string][]byte{
		"a.mcap": record, "b.mcap": record, "renamed": record, "damaged.bag": []byte("?"),
		"d.db3": bagtest.Bytes(t, bagtest.SQLite), "d.db3-wal": []byte("?"), "metadata.yaml": []byte("?"),
		// The topics of a replay's output, but recorded by another library.
		"two.mcap": bytes.Replace(bagtest.Bytes(t, bagtest.MCAP,
			bagtest.Message{Topic: "/dmdmpc/plan", Type: "a"}, bagtest.Message{Topic: "/mppi_controller/chassisCommand", Type: "b"}),
			[]byte("dmdmpc"), []byte("rosbag"), 1),
		"net.npz": model.Bytes(), "hall.png": picture.Bytes(), "log.csv": []byte("t"),
		"hall.yaml": []byte("image: hall.png\nresolution: 0.2\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2\n"),
		"car.yaml":  []byte("model: net.npz\ncostmap: hall.yaml\nsamples: 32\nhorizon: 10\n"),
	}
	t.Chdir(t.TempDir())
	for name, content := range files {
		err = errors.Join(err, os.WriteFile(name, content, 0o600))
	}
	if err := errors.Join(err, os.Symlink("b.mcap", "soft"), os.Link("car.yaml", "hard"), os.Symlink(".", "here")); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		for name, want := range files {
			if got, _ := os.ReadFile(name); !bytes.Equal(got, want) {
				t.Errorf("%s has changed", name)
			}
		}
	})
}

const (
	aRecording = "it is a recording"
	inUse      = "also uses that file"
)

func TestNoOutputReplacesARecordingOrAnInput(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	desk(t)
	for line, inputs := range map[string]string{
		"replay a.mcap --out":                    "a.mcap net.npz hall.yaml hall.png",
		"replay a.mcap --report":                 "a.mcap net.npz hall.png",
		"sim --report":                           "net.npz hall.yaml hall.png",
		"map hall.yaml --out":                    "net.npz here/hall.yaml hall.png",
		"map builtin:oval --png":                 "hall.yaml",
		"map hall.yaml --world":                  "hall.png",
		"train log.csv --from net.npz --out":     "log.csv ./net.npz hall.yaml",
		"train a.mcap --test here/log.csv --out": "log.csv",
	} {
		line += " %s --config car.yaml"
		expectRefusal(t, fmt.Sprintf(line, "soft"), aRecording)
		for input := range strings.FieldsSeq(inputs + " hard") {
			expectRefusal(t, fmt.Sprintf(line, input), inUse)
		}
	}
	for name := range strings.FieldsSeq("b.mcap renamed damaged.bag d.db3 d.db3-wal metadata.yaml two.mcap") {
		expectRefusal(t, "replay a.mcap --out "+name, aRecording)
	}
	for _, line := range []string{"replay a.mcap --out new --report here/new", "sim --record new --report ./new", "map hall.yaml --out new --png here/new"} {
		expectRefusal(t, line, inUse)
		if _, err := os.Stat("new"); err == nil {
			t.Fatalf("%s left a file", line)
		}
	}
}

func TestASweepFollowsNoLinkToARecordingOrAnInput(t *testing.T) {
	desk(t)
	const sweep = "sweep --out s --config car.yaml --plant model --lap-limit 20ms --vary step_size=1"
	toolJSON[struct{}](t, sweep)
	for _, test := range [][2]string{{"hall.png", inUse}, {"car.yaml", inUse}, {"b.mcap", aRecording}} {
		if err := errors.Join(os.Remove("s/runs.csv"), os.Symlink("../"+test[0], "s/runs.csv")); err != nil {
			t.Fatal(err)
		}
		expectRefusal(t, sweep, test[1])
	}
	expectRefusal(t, "sweep merge --out s", aRecording)
}

func TestAnEarlierOutputIsReplaced(t *testing.T) {
	desk(t)
	if err := os.WriteFile("out.mcap", nil, 0o600); err != nil { // as mktemp leaves it
		t.Fatal(err)
	}
	for range 2 {
		toolJSON[struct{}](t, "replay a.mcap --out out.mcap --report r.html")
		toolJSON[struct{}](t, "map hall.yaml --set costmap=m.npz --out m.npz --png m.png --world m.sdf")
	}
	expectRefusal(t, "replay a.mcap --report out.mcap", aRecording)
}
