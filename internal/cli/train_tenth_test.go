package cli

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

func readRows(path string) [][]string {
	return must.Get(csv.NewReader(strings.NewReader(string(must.Get(os.ReadFile(path))))).ReadAll())
}

func TestATenthsCSVTrainsAndAReplayTraces(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	config := " --config " + must.Get(filepath.Abs("../../config/roboracer_race.yaml"))
	t.Chdir(t.TempDir())
	toolJSON[simResult](t, "sim --set costmap=builtin:indoor --set samples=16 --set threads=1 --set car.steering_gain=0.85 --laps 1 --trace sim.csv --record drive.mcap"+config)
	toolJSON[struct{}](t, "replay drive.mcap --trace replay.csv")
	rows, replayed := readRows("sim.csv"), readRows("replay.csv")
	want := slices.DeleteFunc(slices.Clone(rows[0]), func(name string) bool { return strings.HasPrefix(name, "true_") })
	cell := func(rows [][]string, i int, name string) float64 {
		return must.Get(strconv.ParseFloat(rows[i][slices.Index(rows[0], name)], 64))
	}
	if !slices.Equal(replayed[0], want) || cell(replayed, 500, "estimate_VX") != cell(rows, 500, "estimate_VX") || math.Abs(cell(replayed, 500, "lap")-cell(rows, 500, "lap")) > 0.01 {
		t.Errorf("the replay's trace has %q\n%q", replayed[0], replayed[500])
	}

	// A team's log: poses and the commands as they were sent, but no speeds.
	log := "t,x,y,yaw,steering_angle,speed\n"
	for i := 2; i < len(rows); i += 2 {
		at := func(name string) float64 { return cell(rows, i, name) }
		log += fmt.Sprintf("%g,%g,%g,%g,%g,%g\n", at("time"), at("true_X"), at("true_Y"), at("true_Yaw"), -0.4189*at("command_Steering"), at("command_Speed"))
	}
	must.Do(os.WriteFile("log.csv", []byte(log), 0o600))
	r := toolJSON[hybridResult](t, "train log.csv drive.mcap --test log.csv --set memory=car.json"+config)
	const lock = 0.85 * 0.4189
	i := slices.IndexFunc(r.Agreement, func(a agreement) bool { return a.Name == "full_lock" })
	if i < 0 || len(r.Agreement[i].Each) != 2 || r.Agreement[i].Range > 0.1*lock || math.Abs(r.Steering/lock-1) > 0.1 || r.Deviation[0] <= 0 {
		t.Errorf("%+v", r)
	}
	if p := r.Errors[1].Position; p == nil || p.Physics > p.Holding/3 {
		t.Errorf("%+v", p)
	}
	expectRefusal(t, "train log.csv --scale steering=57.3 --set memory=other.json"+config, "must be in rad")
	expectRefusal(t, "train log.csv --scale speed=3.6 --set memory=other.json"+config, "--scale speed")
}
