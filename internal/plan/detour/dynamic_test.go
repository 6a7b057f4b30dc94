package detour

import (
	"math"
	"sync"
	"testing"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/world/line"
	"dmdmpc/internal/world/obstacle"
	"dmdmpc/internal/world/track"
	"dmdmpc/pkg/costmap"
)

var tenth = Car{Length: 0.58, Width: 0.31, Margin: 0.27}

var hallTrack = sync.OnceValue(func() *track.Track { return must.Get(track.Open("builtin:indoor", params.Defaults().Track)) })

var hall = sync.OnceValues(func() (*obstacle.Road, *costmap.Map) {
	t := hallTrack()
	clearance := line.Clearance(t.Map)
	l := line.New(t, clearance, line.Car{Length: tenth.Length, Width: tenth.Width, Wheelbase: 0.33, MaxSteering: 0.42}, tenth.Margin)
	return obstacle.NewRoad(l, t.Circuit, clearance, tenth.Width, 8), clearance
})

// Places in the hall, in m along its line.
func onStraight() float64     { return placeOf(-2, -5) }
func beforeLeftBend() float64 { return placeOf(7, -5) }

func placeOf(x, y float64) float64 {
	road, _ := hall()
	along, _ := road.Locate(x, y)
	return along
}

// driving returns a planner whose car holds an offset from the line.
func driving(along, offset, speed float64) *Planner {
	road, clearance := hall()
	p := New(tenth, len(road.Stations))
	at := road.Section(along).Beside(offset)
	car := vehicle.State{X: at.X, Y: at.Y, Yaw: road.Stations[road.Index(along)].Heading, VX: speed}
	p.Plan(obstacle.New(clearance, hallTrack().Walls(), tenth.Length, tenth.Width, 0), Request{Fix: vehicle.Fix{State: car}, Road: road, Limits: line.Limits{Lateral: 6, Braking: 3, Drive: 4, TopSpeed: 8}, Lock: 1.2, Trust: Closed})
	for k := range knots {
		p.best.offsets[k] = offset
	}
	p.sampleRoad()
	return p
}

// behind adds a thin dynamic obstacle on the line, that far ahead.
func behind(along, offset, speed, gap, theirSpeed float64) (*Planner, *hazard) {
	p := driving(along, offset, speed)
	p.addDynamic(&obstacle.Dynamic{Along: along + gap, Length: tenth.Length, Speed: theirSpeed})
	return p, &p.hazards[0]
}

// shut leaves no gap on either side at a hazard's last knot.
func shut(p *Planner, h *hazard) {
	h.left[h.last-1], h.right[h.last-1] = p.emptyRoad.walls.most[h.last-1]+0.05, p.emptyRoad.walls.least[h.last-1]-0.05
}

func TestAGapThatClosesDoesNotPressThePathOntoTheEdge(t *testing.T) {
	p, h := behind(onStraight(), 0.6, 4, 0.3, 2)
	for k := h.first; k < h.last; k++ {
		h.left[k] = p.emptyRoad.walls.most[k] + 0.05
	}
	p.try(p.best)
	for k := held; k < h.last; k++ {
		if room := p.emptyRoad.walls.most[k] - p.best.offsets[k]; room < 0.1 {
			t.Errorf("knot %d is %.2f m from the edge", k, room)
		}
	}
}

func TestAPassIsGivenUpOnlyWhileBrakingHelps(t *testing.T) {
	for name, c := range map[string]struct {
		offset, gap, theirSpeed float64
		brakes                  bool
	}{
		"all but level":     {0.6, 0.7, 2, false},
		"well behind":       {0.6, 2.5, 2, true},
		"straight behind":   {0.05, 0.9, 2, true},
		"it comes this way": {0.6, 1.5, -1, true},
	} {
		p, h := behind(onStraight(), c.offset, 5, c.gap, c.theirSpeed)
		shut(p, h)
		if p.try(p.best); (p.best.Reason == Following) != c.brakes {
			t.Errorf("%s: %+v", name, p.best.Way)
		}
	}
}

func TestAPassRoundTheOutsideTakesLonger(t *testing.T) {
	_, h := behind(beforeLeftBend(), 0, 4, 1.5, 1.5)
	ends := func(edge *row) (last int) {
		for k := h.first; k < h.last; k++ {
			if !math.IsInf(edge[k], 0) {
				last = k
			}
		}
		return last
	}
	if inside, outside := ends(&h.left), ends(&h.right); outside <= inside {
		t.Errorf("it ends at knot %d inside, and %d outside", inside, outside)
	}
}

func TestThePlanMayNotShyIntoTheEdgeButMaySteerBackFromIt(t *testing.T) {
	p, h := behind(onStraight(), 1, 4, 0.3, 2)
	for k := h.first; k < h.last; k++ {
		h.left[k] = p.emptyRoad.walls.most[k] - 0.3
	}
	p.try(p.best)
	if toward, away := p.Confine(-0.4), p.Confine(0.4); toward < -0.1 || away > 0.05 {
		t.Errorf("on the detour it may aim from %.2f to %.2f m", toward, away)
	}
	if p.offset += 0.12; p.Confine(-0.4) != -0.4 {
		t.Errorf("wide of it, only to %.2f m", p.Confine(-0.4))
	}
}
