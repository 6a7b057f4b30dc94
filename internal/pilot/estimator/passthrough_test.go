package estimator

import (
	"math"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

// leaping is a model that goes to one state, whatever it is given.
type leaping vehicle.State

func (l leaping) Step(vehicle.Fix, vehicle.Command, float64) vehicle.State { return vehicle.State(l) }

func TestADivergingModelLeavesTheEstimateAlone(t *testing.T) {
	for _, wild := range []leaping{{VX: 1e9}, {YawRate: math.NaN()}, {Roll: math.Inf(1)}} {
		r := passThrough{model: wild, commands: new(history.Commands), anchor: vehicle.Fix{State: vehicle.State{VX: 4}}}
		if got := r.Expected(100 * time.Millisecond); got.State != r.anchor.State {
			t.Errorf("%+v led to %+v", wild, got)
		}
	}
}
