package carnode

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/destination"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/sim"
	"dmdmpc/internal/view/report"
	"dmdmpc/internal/world/track"
	"dmdmpc/msgs"
)

// judge times a simulated car's laps, says when the drive is over, and reports on it.
type judge struct {
	*options
	values params.Values
	track  *track.Track
	log    *ros.Logger

	now, lapAt time.Duration
	driven     bool // whether a command has come
	asked      vehicle.Command
	score      *sim.Score // nil on a track with no circuit
	page       report.Run
}

func newJudge(o *options, v params.Values, defaultTrack string) (judge, error) {
	v.Costmap = cmp.Or(v.Costmap, defaultTrack)
	t, err := track.Open(v.Costmap, v.Track)
	if err != nil {
		return judge{}, fmt.Errorf("parameter costmap: %w", err)
	}
	if t.Circuit == nil && (o.laps > 0 || o.timeout > 0 || o.json || o.report != "") {
		return judge{}, fmt.Errorf("parameter costmap: no laps can be driven: %w", t.NoCircuit)
	}
	err = destination.Check(slices.Concat(o.parameterFiles, t.Sources, []string{v.Costmap, v.Model}), o.report)
	return judge{options: o, values: v, track: t}, err
}

func (j *judge) listen(n *ros.Node, inbox *ros.Inbox) {
	j.log = n.Log
	var took msgs.Float64
	inbox.Subscribe("dmdmpc/tick_time", &took, nil, func(time.Duration) {
		j.page.TickTime(j.now, num.Seconds(took.Data))
	})
}

// begin forgets any drive before now.
func (j *judge) begin(now time.Duration) {
	j.now, j.lapAt, j.driven, j.page = now, now, false, report.Run{}
	if j.track.Circuit != nil {
		j.score = sim.NewScore(j.track, j.values.Vehicle)
		j.score.Time(j.values.Timing)
	}
}

func (j *judge) commanded(u vehicle.Command) {
	j.driven, j.asked = true, u
	j.page.Command(j.now, u)
}

// observe takes the truth once a tick, and reports whether the drive is over.
func (j *judge) observe(car vehicle.State) (bool, error) {
	if j.driven && j.score != nil {
		j.page.Car(j.now, car)
		if j.score.Observe(j.now, car, j.asked) {
			j.lapAt = j.now
			return j.announceLap() == j.laps, nil
		}
	}
	if j.timeout > 0 && j.now-j.lapAt > j.timeout {
		return true, fmt.Errorf("no lap within %v; the car is at (%.1f, %.1f), at %.1f m/s", j.timeout, car.X, car.Y, car.Speed())
	}
	return false, nil
}

func (j *judge) announceLap() int {
	laps, out := j.score.Result().Laps, os.Stdout
	if j.json {
		out = os.Stderr
	}
	fmt.Fprintf(out, "lap %d: %.2f s\n", len(laps), laps[len(laps)-1])
	return len(laps)
}

// conclude prints the result and saves the page, on which plant says what was driven.
func (j *judge) conclude(plant string) error {
	if j.score == nil {
		return nil
	}
	r := j.score.Result()
	return errors.Join(j.print(r), j.save(r, plant))
}

func (j *judge) save(r sim.Result, plant string) error {
	if j.report == "" {
		return nil
	}
	if err := destination.Check(nil, j.report); err != nil { // A recorder may have taken the name since the start.
		return err
	}
	j.page.Title, j.page.Plant = "A drive over DDS", plant
	j.page.Settings, j.page.Map, j.page.Laps, j.page.Facts = j.values, j.track.Map, r.Laps, r.Facts()
	err := j.page.Save(j.report)
	if err == nil {
		j.log.Infof("wrote %s", j.report)
	}
	return err
}

func (j *judge) print(r sim.Result) error {
	if j.json {
		return json.NewEncoder(os.Stdout).Encode(r)
	}
	_, err := fmt.Printf("laps: %d; off track: %d times; speed: %.2f m/s mean, %.2f m/s at most; contacts: %d\n",
		len(r.Laps), r.OffTrack, r.MeanSpeed, r.MaxSpeed, r.Contacts)
	return err
}
