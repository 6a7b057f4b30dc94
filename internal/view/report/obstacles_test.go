package report

import (
	"strings"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/world/obstacle"
)

func TestAnObstacleIsDrawnOnceWhereItStood(t *testing.T) {
	var r Run
	var out pilot.Snapshot
	out.Status.Obstacles.Discs[0], out.Status.Obstacles.Count = obstacle.Disc{X: 5, Radius: 0.5}, 1
	for i := range 101 {
		r.Car(time.Duration(i)*pilot.Period, vehicle.State{X: float64(i) / 10, VX: 5})
		r.Tick(time.Duration(i)*pilot.Period, &out)
	}
	// The path's 10 m fill 1300 of the picture's 1400 pixels.
	if got := r.plan().Obstacles; len(got) != 1 || got[0].X < 680 || got[0].X > 720 || got[0].Radius < 62 || got[0].Radius > 68 {
		t.Errorf("%+v", got)
	}
	if !strings.Contains(render(t, &r), `fill="#d62f2f"`) {
		t.Error("the page's path lacks it")
	}
}
