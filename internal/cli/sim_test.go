package cli

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

const smallCar = " --config ../../config/roboracer.yaml --set costmap=builtin:indoor --set samples=32 --laps 1"

func TestSimDrivesADrawnCarAgainAndTracesIt(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	path := filepath.Join(t.TempDir(), "trace.csv")
	drawn := toolJSON[stressResult](t, "stress --first 7 --cars 1"+smallCar).Drives[0]
	again := toolJSON[simResult](t, "sim --car 7 --trace "+path+smallCar)
	if len(again.Laps) != 1 || !slices.Equal(again.Laps, drawn.Laps) || *again.Pace != drawn.Pace {
		t.Fatalf("sim gave %+v, and stress %+v", again, drawn)
	}
	rows := must.Get(csv.NewReader(strings.NewReader(string(must.Get(os.ReadFile(path))))).ReadAll())
	for _, name := range []string{"true_X", "estimate_VX", "command_Speed", "mode", "fault", "learned_Grip"} {
		if !slices.Contains(rows[0], name) {
			t.Errorf("the trace has no %s", name)
		}
	}
	end := must.Get(strconv.ParseFloat(rows[len(rows)-1][0], 64))
	if late := end - again.OutLap - again.Laps[0]; late < 0 || late > 0.02 || len(rows) != int(end*50+2.5) {
		t.Errorf("%d rows end at %g s", len(rows), end)
	}
}

func TestABlindCarHitsTheWall(t *testing.T) {
	r := toolJSON[stressResult](t, "stress --cars 1 --set car.wall=true --set use_scan=false"+smallCar)
	if d := r.Drives[0]; r.Walls.Met != 1 || r.Walls.Stopped != 0 || d.ObstacleContacts != 1 || d.Stuck || len(d.Laps) > 0 {
		t.Errorf("%+v", r)
	}
}

func TestBadSimulationsAreExplained(t *testing.T) {
	for line, want := range map[string]string{
		"--car -1": "--car=-1", "--set car.boxes_at=0.2,x": `car.boxes_at: "x"`, "--set car.boxes_at=1.5": "between 0 and 1",
		"--plant model": "chassis: autorally", "--trace ../../config/roboracer.yaml/x.csv": "x.csv",
	} {
		if _, stderr, err := tool(t, "sim "+line+smallCar); err == nil || !strings.Contains(stderr, want) {
			t.Errorf("%s: got %q, want %q", line, stderr, want)
		}
	}
}
