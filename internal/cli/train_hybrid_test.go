package cli

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dmdmpc/internal/base/must"
)

func TestABagOfAckermannCommandsTeachesTheCar(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	profile := must.Get(filepath.Abs("../../config/roboracer_race.yaml"))
	t.Chdir(t.TempDir())
	config := " --config " + profile
	sim := "sim --set costmap=builtin:indoor --set samples=64 --set threads=1 --set car.steering_gain=0.85 --set car.grip=0.8" + config
	cold := toolJSON[simResult](t, sim+" --laps 5 --record drive.mcap")

	expectRefusal(t, "train drive.mcap --out net.npz", "chassis: ackermann")
	expectRefusal(t, "train drive.mcap"+config, "memory=")
	expectRefusal(t, "train drive.mcap --set memory=drive.mcap"+config, "cannot write drive.mcap")
	r := toolJSON[hybridResult](t, "train drive.mcap --out car.npz --effort 0.1"+config)
	const friction, lock = 0.8 * 0.95, 0.85 * 0.4189
	if math.Abs(r.Friction[0]/friction-1) > 0.25 || math.Abs(r.Steering/lock-1) > 0.1 || len(r.Errors) != 1 || r.Errors[0].Physics.YawRate > r.Errors[0].Holding.YawRate/5 {
		t.Errorf("the friction is %g and the lock %g, and it found %+v", friction, lock, r)
	}
	if _, err := os.Stat("car.npz"); (err == nil) != (r.Out != "") || r.Out == "" && !strings.Contains(strings.Join(r.Warnings, ""), "no network") {
		t.Errorf("%+v, and the network: %v", r, err)
	}
	if !strings.Contains(string(must.Get(os.ReadFile("car.json"))), `"simulated": true`) {
		t.Error("a memory that was trained on a simulated drive does not say so")
	}
	if warm := toolJSON[simResult](t, sim+" --laps 1 --set memory=car.json"); warm.OutLap > 0.9*cold.OutLap || warm.Contacts > 0 {
		t.Errorf("the first lap took %.2f s, and with the memory: %+v", cold.OutLap, warm)
	}
}

func TestAResidualIsTrainedDrivenAndReplayed(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	profile := must.Get(filepath.Abs("../../config/race.yaml"))
	t.Chdir(t.TempDir())
	sim := "sim --plant model --set costmap=builtin:oval --set samples=32 --set threads=1 --set front_brake=0 --config " + profile
	toolJSON[simResult](t, sim+" --set dynamics=physics --laps 7 --record drive.mcap")
	r := toolJSON[hybridResult](t, "train drive.mcap --hybrid --out car.npz --effort 0.5")
	if e := r.Errors[0]; e.Hybrid == nil || e.Hybrid.VX+e.Hybrid.VY+e.Hybrid.YawRate > 0.7*(e.Physics.VX+e.Physics.VY+e.Physics.YawRate) {
		t.Fatalf("%+v, hybrid %+v", r, e.Hybrid)
	}
	expectRefusal(t, "sim --set model=car.npz", "dynamics: hybrid")
	if after := toolJSON[simResult](t, sim+" --set dynamics=hybrid --set model=car.npz --set memory=car.json --laps 1 --record again.mcap"); after.OffTrack > 0 {
		t.Errorf("%+v", after)
	}
	if err := os.Remove("car.npz"); err != nil {
		t.Fatal(err)
	}
	type comparison struct {
		Differing int `json:"differing_ticks"`
	}
	if n := toolJSON[comparison](t, "replay again.mcap").Differing; n != 0 {
		t.Errorf("%d ticks differ", n)
	}
	if toolJSON[comparison](t, "replay again.mcap --set dynamics=physics").Differing == 0 {
		t.Error("the network never had a share")
	}
}
