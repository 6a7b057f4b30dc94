package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"testing"

	"dmdmpc/internal/lab/train"
	"dmdmpc/internal/logs/drivelog"
)

func TestRecordTrainAndLapOnAnotherSurface(t *testing.T) {
	if testing.Short() {
		t.Skip("drives laps and trains")
	}
	profile, err := os.ReadFile("../../config/paper_real.yaml")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if err := os.WriteFile("profile.yaml", profile, 0o600); err != nil {
		t.Fatal(err)
	}
	const sim = "sim --config profile.yaml --set costmap=builtin:oval --set car.grip=0.6 --set samples=128 --set threads=1"
	toolJSON[simResult](t, sim+" --set target_speed=5.5 --laps 3 --record wet.mcap")

	trained := toolJSON[trainResult](t, "train wet.mcap --from builtin --effort 0.2 --out wet.npz")
	if e := trained.Errors[1]; e.Seconds != 1 || e.Trained.VY > e.Starting.VY/2 || e.Trained.YawRate > e.Starting.YawRate/2 {
		t.Errorf("after %g s the error is %+v, and was %+v", e.Seconds, e.Trained, e.Starting)
	}
	if after := toolJSON[simResult](t, sim+" --set target_speed=6 --laps 2 --set model=wet.npz"); len(after.Laps) != 2 || after.OffTrack+after.Stops > 0 {
		t.Errorf("with the trained model: %+v", after)
	}
}

// writeWeave writes the log of a car that weaves, and whose positive steering turns left.
func writeWeave(t *testing.T, path string) []byte {
	t.Helper()
	log := []byte("t,vx,vy,yaw_rate,steering,throttle\n")
	for i := range 1600 {
		at := float64(i) / 50
		log = fmt.Appendf(log, "%.2f,%f,0,%f,%f,%f\n", at, 4+math.Sin(at), 1.5*math.Sin(2*at-0.3), 0.7*math.Sin(2*at), 0.3+0.1*math.Cos(at))
	}
	if err := os.WriteFile(path, log, 0o600); err != nil {
		t.Fatal(err)
	}
	return log
}

func TestTrainWarnsAndRefuses(t *testing.T) {
	t.Chdir(t.TempDir())
	log := writeWeave(t, "log.csv")
	expectRefusal(t, "train log.csv", "--out")
	expectRefusal(t, "train log.csv --out ./log.csv", "cannot write ./log.csv")
	expectRefusal(t, "train log.csv --out m.npz --from log.csv", "--from")
	expectRefusal(t, "train absent.csv --out m.npz", "absent.csv")
	expectRefusal(t, "train log.csv --out m.npz --effort 0 --scale steering=-1", "--effort")
	expectRefusal(t, "train log.csv --out m.npz --validation 0.01 --scale steering=-1", "too little driving")
	expectRefusal(t, "train log.csv --out m.npz", "--scale steering=-1")
	expectRefusal(t, "train log.csv --out m.npz --hybrid --scale steering=0.9", "--scale steering=-0.9")
	if after, _ := os.ReadFile("log.csv"); !bytes.Equal(after, log) {
		t.Fatal("the log has changed")
	}
	if _, err := os.Stat("m.npz"); err == nil {
		t.Fatal("a refused run wrote a model")
	}
	result := toolJSON[trainResult](t, "train log.csv --test log.csv --out m.npz --effort 0.01 --scale steering=-1")
	if len(result.Errors) != 6 || result.Roll {
		t.Errorf("got %+v", result)
	}
}

func TestTrainInterruptedBeforeItLearnsLeavesTheOldModel(t *testing.T) {
	t.Chdir(t.TempDir())
	old := writeWeave(t, "m.npz")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	stretch := make(drivelog.Stretch, 100)
	for i := range stretch {
		stretch[i].VX = float64(i)
	}
	data := []drivelog.Stretch{stretch}
	c := trainCommand{out: &output{json: true}, path: "m.npz"}
	_, err := c.fitAndSave(ctx, train.Job{Training: data, Validation: data, Stages: []train.Stage{{Horizon: 1, Batch: 4, Iterations: 5, Rate: 0.01}}})
	if after, _ := os.ReadFile("m.npz"); !errors.Is(err, context.Canceled) || !bytes.Equal(after, old) {
		t.Errorf("error %v; the file has %d bytes, and had %d", err, len(after), len(old))
	}
}
