package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"dmdmpc/internal/lab/stress"
	"dmdmpc/internal/sim/scene"
)

const maxCar = 1_000_000

type stressResult struct {
	Laps        int       `json:"lap_count"`
	MeanLap     float64   `json:"mean_lap"` // s
	OffTrack    int       `json:"off_track"`
	Contacts    int       `json:"contacts"`
	Stuck       int       `json:"stuck"`                          // cars that did not finish
	MeanRatio   float64   `json:"mean_fifth_lap_ratio,omitempty"` // over the cars that have one
	Meetings    int       `json:"meetings,omitempty"`
	PassedInLap int       `json:"passed_within_a_lap,omitempty"`
	Walls       wallTally `json:"walls,omitzero"`
	ratios      int
	Drives      []stress.Drive `json:"drives"`
}

type wallTally struct {
	Met           int `json:"met"`
	InView        int `json:"in_view"` // from a braking distance
	StoppedInView int `json:"stopped_short_in_view"`
	Stopped       int `json:"stopped_short"`
}

func (t *wallTally) add(w *scene.WallRecord) {
	count := func(n *int, yes bool) {
		if yes {
			*n++
		}
	}
	t.Met++
	count(&t.InView, w.InView)
	count(&t.Stopped, w.StoppedShort)
	count(&t.StoppedInView, w.InView && w.StoppedShort)
}

func init() {
	cmd := &cobra.Command{
		Use:   "stress",
		Short: "Drive the settings in many cars that differ from the model",
		Long: "Each car draws its grip, mass, steering gain and offset, delay and sensor noise from its\n" +
			"number, and loses a fifth of its grip in mid-run. The controller is told none of it.\n" +
			"With car.tyres=pacejka or chassis=ackermann it also draws tyres, servo, motor and sensors.\n" +
			"dmdmpc sim --car N, with the same settings and --laps, drives one of them again.",
		Args: cobra.NoArgs,
	}
	s, out, start := addSettings(cmd), addOutput(cmd), addStart(cmd)
	cars := cmd.Flags().Int("cars", 10, "drive `N` cars")
	first := cmd.Flags().Int("first", 1, "the number of the first car")
	laps := cmd.Flags().Int("laps", 2, "drive `N` timed laps in each, after the out-lap")
	listen := cmd.Flags().Duration("listen", 0, "first learn each car with listen_only for this `TIME`, such as 30s, while another controller drives it")
	root.AddCommand(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		const most = maxCar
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
			drive, err := stress.RunAfterListening(cmd.Context(), v, world, *start, *first+n, *laps, *listen)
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
	r.Contacts += d.Contacts
	r.Meetings += d.Meetings
	r.PassedInLap += d.PassedInLap
	if d.Wall != nil {
		r.Walls.add(d.Wall)
	}
	if d.Stuck {
		r.Stuck++
	}
	if d.FifthLapRatio > 0 {
		r.ratios++
		r.MeanRatio += (d.FifthLapRatio - r.MeanRatio) / float64(r.ratios)
	}
	r.Drives = append(r.Drives, d)
}

func (r stressResult) table(t *table) {
	t.row("car", "holds", "steering", "delay", "off track", "contacts", "first at lap", "clearance", "stops", "ideal", "fifth", "out-lap", "laps in the physics car")
	for _, d := range r.Drives {
		laps, first, fifth := fmt.Sprintf("%.1f s", d.Laps), "", ""
		if d.Stuck {
			laps += ", then stuck"
		}
		if d.FirstContact != nil {
			first = fmt.Sprintf("%.2f", d.FirstContact.Lap)
		}
		if d.FifthLapRatio > 0 {
			fifth = fmt.Sprintf("×%.3f", d.FifthLapRatio)
		}
		t.row(fmt.Sprint(d.Car), fmt.Sprintf("%.1f m/s²", d.Limits.Lateral), fmt.Sprintf("×%.2f", d.SteeringGain),
			fmt.Sprintf("%.0f ms", 1000*d.Delay), fmt.Sprint(d.OffTrack), fmt.Sprint(d.Contacts), first, fmt.Sprintf("%.2f m", d.LeastClearance),
			fmt.Sprint(d.Stops), fmt.Sprintf("%.1f s", d.PointMassLap), fifth, fmt.Sprintf("%.1f s", d.OutLap), laps)
	}
	t.row()
	t.rowf("in all", "%d laps, %.2f s on average, off track %d times, %d contacts, %d cars stuck", r.Laps, r.MeanLap, r.OffTrack, r.Contacts, r.Stuck)
	if r.Meetings > 0 {
		t.rowf("rivals", "%d met, %d passed within a lap", r.Meetings, r.PassedInLap)
	}
	if w := r.Walls; w.Met > 0 {
		t.rowf("walls", "stopped short of %d of %d, and of %d of the %d in view from a braking distance", w.Stopped, w.Met, w.StoppedInView, w.InView)
	}
	if r.ratios > 0 {
		t.rowf("fifth lap", "%.3f times the point-mass lap, on average over %d cars", r.MeanRatio, r.ratios)
	}
}
