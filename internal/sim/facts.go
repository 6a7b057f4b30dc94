package sim

import (
	"fmt"
	"slices"
	"strconv"

	"dmdmpc/internal/view/player"
	"dmdmpc/internal/view/report"
)

// Moment returns the tick as the pages take it.
func (t *Tick) Moment() player.Moment {
	return player.Moment{Now: t.Now, Took: t.Took, Car: t.Car, CarAt: t.Now, Command: t.Command, Status: &t.Status, Truth: true, Touched: string(t.Touched)}
}

// Facts returns the result as the headline figures of a report.
func (r Result) Facts() []report.Fact {
	best := "none"
	if len(r.Laps) > 0 {
		best = fmt.Sprintf("%.2f s", slices.Min(r.Laps))
	}
	return []report.Fact{
		{Label: "Best lap", Value: best},
		{Label: "Times off the track", Value: strconv.Itoa(r.OffTrack)},
		{Label: "Contacts", Value: strconv.Itoa(r.Contacts)},
		{Label: "Mean speed", Value: fmt.Sprintf("%.2f m/s", r.MeanSpeed)},
		{Label: "Top speed", Value: fmt.Sprintf("%.2f m/s", r.MaxSpeed)},
		{Label: "Steering step, RMS", Value: fmt.Sprintf("%.3f", r.SteeringStepRMS)},
	}
}

// Describe says in a sentence what a plant is.
func Describe(plant string) string {
	if plant == "model" {
		return "Plant: model. The controller's own network played the car, with no delay or noise, which flatters it."
	}
	return "Plant: physics. A simulated car with tyres, lag and sensor noise, apart from the controller's network."
}
