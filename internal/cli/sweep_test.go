package cli

import (
	"math"
	"os"
	"testing"

	"dmdmpc/internal/base/must"

	"dmdmpc/internal/lab/sweep"
)

func TestShardedSweepMatchesTheCartpoleCommand(t *testing.T) {
	t.Chdir(t.TempDir())
	const small = " --discrete --set horizon=5 --set cartpole.rollouts=2"
	const grid = "sweep --cartpole --seeds 2 --vary samples=8,16" + small
	direct := toolJSON[struct {
		Costs    []float64 `json:"episode_costs"`
		Balanced *int      `json:"balanced"`
	}](t, "cartpole --episodes 2 --set samples=16"+small)

	toolJSON[sweep.Summary](t, grid+" --out a --shard 1/2")
	half := toolJSON[sweep.Summary](t, grid+" --out b --shard 2/2")
	merged := toolJSON[sweep.Summary](t, "sweep merge --out all a b")
	if half.Done != 2 || merged.Done != 4 || direct.Balanced == nil ||
		math.Abs(merged.Points[1].Metrics["cost"].Mean-(direct.Costs[0]+direct.Costs[1])/2) > 1e-6 {
		t.Errorf("a shard gave %+v, the merge %+v, and the command %+v", half, merged, direct)
	}

	expectRefusal(t, grid+" --out all --set step_size=3", "step_size")
	expectRefusal(t, grid+" --out c --laps 2", "for the car")
	expectRefusal(t, grid, "--out")
	expectRefusal(t, "cartpole --set target_speed=3", "target_speed")
}

func TestASweepVariesTheProfile(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(name, settings string) {
		must.Do(os.WriteFile(name, []byte("/**:\n  ros__parameters: {dynamics: physics, samples: 16, horizon: 20, "+settings+"}\n"), 0o666))
	}
	write("parked.yaml", "target_speed: 0.0, costmap: builtin")
	write("quick.yaml", "target_speed: 6.0")
	const line = "sweep --out s --vary config=parked.yaml,quick.yaml --set costmap=builtin:oval --laps 1 --lap-limit 30s --jobs 1"
	type point struct{ Values map[string]string }
	if best := toolJSON[struct{ Best point }](t, line).Best; best.Values["config"] != "quick.yaml" {
		t.Errorf("the best is %v", best)
	}
	write("quick.yaml", "target_speed: 7.0")
	expectRefusal(t, line, "target_speed in quick.yaml: 6, not 7")
}
