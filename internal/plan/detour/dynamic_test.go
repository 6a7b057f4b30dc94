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
func onStraight() float64 { return placeOf(-2, -5) }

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
	p.Plan(obstacle.New(clearance, hallTrack().Walls(), tenth.Length, tenth.Width), Request{Fix: vehicle.Fix{State: car}, Road: road, Limits: line.Limits{Lateral: 6, Braking: 3, Drive: 4, TopSpeed: 8}, Lock: 1.2, HardBraking: 3.9, Trust: Closed, FollowGap: 0.5})
	for k := range knots {
		p.best.offsets[k] = offset
	}
	p.sampleRoad()
	return p
}

// behind plans once behind a thin car on the line, whose middle is that far ahead.
func behind(along, offset, speed, gap, theirSpeed float64, change func(*Planner)) (*Planner, *hazard) {
	p := driving(along, offset, speed)
	change(p)
	p.addDynamic(&obstacle.Dynamic{ID: 1, Along: along + gap, LastSeen: along + gap, Length: tenth.Length, Speed: theirSpeed, Steady: 9})
	p.matchPrevious(&p.hazards[0])
	p.choose()
	return p, &p.hazards[0]
}

func asItIs(*Planner) {}

// narrowTo leaves the car that far to each side of the line, from a distance ahead on.
func narrowTo(room, from float64) func(*Planner) {
	return func(p *Planner) {
		for k, w := 0, &p.emptyRoad.walls; k < knots; k++ {
			if p.ahead(k) > from {
				w.least[k], w.most[k], w.leftMargin[k], w.rightMargin[k] = -room, room, room, room
			}
		}
	}
}

func TestWhyACarIsFollowed(t *testing.T) {
	for name, c := range map[string]struct {
		theirSpeed float64
		change     func(*Planner)
		want       NoPass
	}{
		"slow":            {1.5, asItIs, Passing},
		"overtake is off": {1.5, func(p *Planner) { p.NoOvertaking = true }, Forbidden},
		"a narrow road":   {1.5, narrowTo(0.2, 0), NoRoom},
		"as fast as ours": {3, func(p *Planner) { p.Limits.TopSpeed = 3; p.sampleRoad() }, TooFast},
	} {
		if p, _ := behind(onStraight(), 0, 3, 2.2, c.theirSpeed, c.change); p.Status().NoPass != c.want || (p.best.Reason == Open) != (c.want == Passing) {
			t.Errorf("%s: %+v, %+v", name, p.Status(), p.best.Way)
		}
	}
}

// The two cars are moved by the plan's own times, and compared as rectangles.
func TestAPassKeepsClearUntilTheTailIsPast(t *testing.T) {
	const gap, theirSpeed = 2.2, 1.5
	p, h := behind(onStraight(), 0, 3, gap, theirSpeed, asItIs)
	level := 0
	for k := 2; k < knots-1; k++ {
		if math.Abs(gap+theirSpeed*p.best.time[k]-p.ahead(k)) < tenth.Length {
			if level++; math.Abs(p.best.offsetAt(k)) < tenth.Width/2+0.1 {
				t.Errorf("at knot %d it is only %.2f m to the side", k, p.best.offsetAt(k))
			}
		}
	}
	if level == 0 || h.option == wait {
		t.Error("there is no pass")
	}
}

func TestAPassIsGivenUpOnlyWhileBrakingHelps(t *testing.T) {
	for name, c := range map[string]struct {
		gap, closesAt float64
		brakes        bool
	}{"all but past": {-0.1, 2.5, false}, "well behind": {2.5, 3, true}} {
		p, _ := behind(onStraight(), 0.5, 4, c.gap, 2, narrowTo(0.1, c.closesAt))
		if (p.best.Reason == Following) != c.brakes || p.best.offsetAt(held+1) < 0.25 {
			t.Errorf("%s: %+v, %.2f m from the line", name, p.best.Way, p.best.offsetAt(held+1))
		}
	}
}

func TestAFollowerCanStopBehindACarThatBrakesHard(t *testing.T) {
	for _, followGap := range []float64{0.5, 2} {
		for _, theirSpeed := range []float64{0.5, 2, 5} {
			const ahead = 3.5
			p, _ := behind(onStraight(), 0, 3, ahead, theirSpeed, func(p *Planner) { p.NoOvertaking, p.FollowGap = true, followGap })
			speed := p.best.following[1]
			left := ahead - tenth.Length + theirSpeed*theirSpeed/(2*6) - 0.25*speed - speed*speed/(2*1.3*p.Limits.Braking)
			if left < followGap || left > followGap+0.4 {
				t.Errorf("at %.1f m/s behind %g m/s, %.2f m are left of %g", speed, theirSpeed, left, followGap)
			}
		}
	}
}

func TestThePlanMayNotLeaveItsPassButMaySteerBackFromTheEdge(t *testing.T) {
	p, _ := behind(onStraight(), 0.35, 4, 0.3, 2, narrowTo(0.5, -1))
	if toward, away := p.Confine(-0.4), p.Confine(0.4); toward < -0.1 || away > 0.05 {
		t.Errorf("on the detour it may aim from %.2f to %.2f m", toward, away)
	}
	if p.offset += 0.12; p.Confine(-0.4) != -0.4 {
		t.Errorf("wide of it, only to %.2f m", p.Confine(-0.4))
	}
}
