package history

import (
	"math"
	"slices"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
)

func TestASeriesKeepsItsNewestInOrder(t *testing.T) {
	var h Series[int]
	for n := range 3000 {
		h.Add(time.Duration(n), n)
	}
	h.Add(5, -1)
	var after []int
	for e := range h.After(2996) {
		after = append(after, e.Value)
	}
	before, next := h.Around(2500)
	gone, _ := h.Around(100)
	if !slices.Equal(after, []int{2997, 2998, 2999}) || before.Value != 2500 || next.Value != 2501 || gone.At != LongAgo {
		t.Errorf("%v after 2996; %v and %v round 2500; %v at 100", after, before, next, gone)
	}
}

func TestATrajectoryExtrapolatesOnlyALittle(t *testing.T) {
	var h Trajectory
	h.Add(time.Second, vehicle.State{Yaw: math.Pi / 2, VX: 2})
	if f, ok := h.At(1100 * time.Millisecond); !ok || math.Hypot(f.X, f.Y-0.2) > 1e-9 {
		t.Errorf("%+v after 0.1 s", f)
	}
	if _, ok := h.At(2 * time.Second); ok {
		t.Error("a state is known a second later")
	}
}

func TestTheNewerCommandIsInForceUntilItLapses(t *testing.T) {
	var c Commands
	c.Sent.Add(time.Second, vehicle.Command{Speed: 1})
	c.Applied.Add(1100*time.Millisecond, vehicle.Command{Speed: 2})
	for at, want := range map[time.Duration]float64{900: 0, 1050: 1, 1250: 2, 1350: 0} {
		if got := c.Issued(at * time.Millisecond).Speed; got != want {
			t.Errorf("at %d ms: %g, want %g", at, got, want)
		}
	}
}
