package cli

import (
	"math"
	"os"
	"slices"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/npz"
)

func TestTheOptimisersLogAddsUpAndReplaysAlike(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	t.Chdir(t.TempDir())
	const samples, lambda = 32, 8
	toolJSON[struct{}](t, "sim --plant model --laps 1 --set costmap=builtin:oval --set samples=32 --set horizon=40 --set lambda=8 --set threads=1 --record r.mcap --optimiser-log sim.npz")
	toolJSON[struct{}](t, "replay r.mcap --optimiser-log replay.npz")
	expectRefusal(t, "replay r.mcap --optimiser-log r.mcap", "r.mcap")
	if !slices.Equal(must.Get(os.ReadFile("sim.npz")), must.Get(os.ReadFile("replay.npz"))) {
		t.Error("the replay's log differs")
	}

	file := must.Get(os.Open("sim.npz"))
	defer file.Close()
	archive := must.Get(npz.Open(file, must.Get(file.Stat()).Size()))
	read := func(name string) npz.Array[float64] { return must.Get(npz.Read[float64](archive, name, 1<<24)) }
	costs, weights, ess, ticks := read("costs"), read("weights"), read("ess"), len(read("time").Data)
	if ticks < 500 || !slices.Equal(costs.Shape, []int{ticks, samples}) || !slices.Equal(read("covariance").Shape, []int{ticks, 40, 2, 2}) || len(read("term_speed").Data) != ticks {
		t.Fatalf("%d ticks, and costs of shape %v", ticks, costs.Shape)
	}
	for tick := range ticks {
		c, w := costs.Data[tick*samples:][:samples], weights.Data[tick*samples:][:samples]
		var sum, squares, worst float64
		for i := range w {
			sum, squares = sum+w[i], squares+w[i]*w[i]
			worst = max(worst, math.Abs(w[i]-slices.Max(w)*math.Exp((slices.Min(c)-c[i])/lambda)))
		}
		if math.Abs(sum-1) > 1e-6 || math.Abs(squares*ess.Data[tick]-1) > 1e-6 || worst > 1e-6 {
			t.Fatalf("tick %d: the weights sum to %g, give %g effective samples for %g, and are %g from MPPI's", tick, sum, 1/squares, ess.Data[tick], worst)
		}
	}
}
