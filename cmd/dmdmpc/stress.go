package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"dmdmpc/internal/lab/stress"
)

type stressResult struct {
	Laps     int            `json:"lap_count"`
	MeanLap  float64        `json:"mean_lap"` // s
	OffTrack int            `json:"off_track"`
	Drives   []stress.Drive `json:"drives"`
}

func init() {
	cmd := &cobra.Command{
		Use:   "stress",
		Short: "Drive the settings in many cars that differ from the model",
		Long: "Each car draws its grip, mass, steering gain and offset, delay and sensor noise from its\n" +
			"number, and loses a fifth of its grip in mid-run. The controller is told none of it.",
		Args: cobra.NoArgs,
	}
	s, out, start := addSettings(cmd), addOutput(cmd), addStart(cmd)
	cars := cmd.Flags().Int("cars", 10, "drive `N` cars")
	first := cmd.Flags().Int("first", 1, "the number of the first car")
	laps := cmd.Flags().Int("laps", 2, "drive `N` timed laps in each, after the out-lap")
	root.AddCommand(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		const most = 1_000_000
		if *cars < 1 || *cars > most || *first < 0 || *first > most || *laps < 1 || *laps > maxLaps {
			return fmt.Errorf("want --cars from 1 to %d, --first from 0 to %[1]d and --laps from 1 to %d", most, maxLaps)
		}
		v, world, err := loadWorld(s, out)
		if err != nil {
			return err
		}
		var result stressResult
		bar := out.progress(int64(*cars), "cars")
		defer bar.Close()
		for n := range *cars {
			drive, err := stress.Run(cmd.Context(), v, world, *start, *first+n, *laps)
			if err != nil {
				return err
			}
			result.add(drive)
			_ = bar.Add(1)
		}
		return out.print(result, result.table)
	}
}

func (r *stressResult) add(d stress.Drive) {
	for _, lap := range d.Laps {
		r.Laps++
		r.MeanLap += (lap - r.MeanLap) / float64(r.Laps)
	}
	r.OffTrack += d.OffTrack
	r.Drives = append(r.Drives, d)
}

func (r stressResult) table(t *table) {
	t.row("car", "grip", "mass", "steering", "delay", "off track", "stops", "laps in the physics car")
	for _, d := range r.Drives {
		laps := fmt.Sprintf("%.1f s", d.Laps)
		if d.Stuck {
			laps += ", then stuck"
		}
		t.row(fmt.Sprint(d.Car), fmt.Sprintf("%.2f", d.Grip), fmt.Sprintf("%.1f kg", d.Mass), fmt.Sprintf("×%.2f", d.SteeringGain),
			fmt.Sprintf("%.0f ms", 1000*d.Delay), fmt.Sprint(d.OffTrack), fmt.Sprint(d.Stops), laps)
	}
	t.row()
	t.rowf("in all", "%d laps, %.2f s on average, off track %d times", r.Laps, r.MeanLap, r.OffTrack)
}
