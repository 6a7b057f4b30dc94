package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/lab/bench"
	"dmdmpc/internal/sim"
)

func init() {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time a whole tick, and find how many samples this computer can afford",
		Args:  cobra.NoArgs,
	}
	s, out := addSettings(cmd), addOutput(cmd)
	ticks := cmd.Flags().Int("ticks", 500, "time `N` ticks, or as many as fit in --time")
	limit := cmd.Flags().Duration("time", 15*time.Second, "stop after this long")
	startText := addStart(cmd)
	root.AddCommand(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		const maxTicks = 1_000_000
		if *ticks < 1 || *ticks > maxTicks {
			return fmt.Errorf("--ticks=%d: want 1 to %d", *ticks, maxTicks)
		}
		v, world, err := loadWorld(s, out)
		if err != nil {
			return err
		}
		xMin, xMax, yMin, yMax := world.Track.Map.Bounds()
		start := vehicle.State{X: (xMin + xMax) / 2, Y: (yMin + yMax) / 2}
		if world.Track.Circuit != nil {
			if start, err = sim.Start(*startText, world.Track); err != nil {
				return err
			}
		}
		r, err := bench.Run(cmd.Context(), v, world, start, *ticks, *limit)
		if err != nil {
			return err
		}
		return out.print(r, func(t *table) {
			t.rowf("kernel", "%s on %d thread(s)", r.Kernel, r.Threads)
			t.rowf("work", "%d samples × %d steps, %d ticks", r.Samples, r.Horizon, r.Ticks)
			t.rowf("tick", "%.2f ms median, %.2f ms at the 99th percentile, of 20 ms", r.TickMsMedian, r.TickMsP99)
			t.rowf("per sample-step", "%.1f ns", r.NsPerStep)
			t.rowf("allocations per tick", "%g", r.AllocsPerTick)
			t.rowf("this computer affords", "about %d samples at 50 Hz", r.AffordableSamples)
		})
	}
}
