package calibration

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/pilot/history"
)

// A sample is a pose of the localiser's own point on the car.
type sample struct {
	At time.Duration
	vehicle.State
	age      time.Duration // on arrival
	Linear   r2.Vec        // the twist, in whichever frame
	steering float64       // rad, as commanded
}

// A window holds the means between two poses.
type window struct {
	from, to time.Duration
	age      time.Duration // the least of its poses, on arrival
	moved    r2.Vec        // m/s by the poses, along and across the car
	turned   float64       // rad/s by the poses

	body, world r2.Vec  // the twist along and across the car, if it is in that frame
	yawRate     float64 // the twist's
	steered     float64 // the twist's speed times the tangent of the commanded angle
	reckoned    bool    // whether any pose was dead reckoning
	ours        bool    // whether the car had our commands throughout

	first, last vehicle.State // as the estimator had them
}

func (w *window) span() time.Duration { return w.to - w.from }

// windows cuts the poses into windows.
type windows struct {
	last       sample
	sums, mean window
}

func (ws *windows) restart() { ws.last.At = history.LongAgo }

// add takes a pose, and returns the means once they span enough. A pose that is
// dead reckoning shows nothing by itself, so it does not close the window.
func (ws *windows) add(s sample, estimate vehicle.State, ours, reckoned bool) (_ *window, closed bool) {
	const (
		shortest = 240 * time.Millisecond // for the motion to stand out of a particle filter's noise
		outage   = 450 * time.Millisecond // between two poses
	)
	last, w := ws.last, &ws.sums
	if ws.last = s; s.At-last.At > outage {
		*w = window{from: s.At, age: s.age, ours: true, first: estimate}
		return nil, false
	}
	half, turned := (s.At-last.At).Seconds()/2, vehicle.WrapAngle(s.Yaw-last.Yaw)
	w.to, w.turned, w.ours, w.last = s.At, w.turned+turned, w.ours && ours, estimate
	w.age, w.reckoned = min(w.age, s.age), w.reckoned || reckoned
	w.moved = r2.Add(w.moved, inCar(r2.Vec{X: s.X - last.X, Y: s.Y - last.Y}, last.Yaw+turned/2))
	for _, end := range [...]*sample{&last, &s} {
		w.body = r2.Add(w.body, r2.Scale(half, end.Linear))
		w.world = r2.Add(w.world, r2.Scale(half, inCar(end.Linear, end.Yaw)))
		w.yawRate += half * end.YawRate
		w.steered += half * end.Linear.X * math.Tan(end.steering)
	}
	if w.span() < shortest {
		return nil, false
	}
	m, per := &ws.mean, 1/w.span().Seconds()
	*m = *w
	m.moved, m.body, m.world = r2.Scale(per, w.moved), r2.Scale(per, w.body), r2.Scale(per, w.world)
	m.turned, m.yawRate, m.steered = per*w.turned, per*w.yawRate, per*w.steered
	if !reckoned {
		*w = window{from: s.At, age: s.age, ours: true, first: estimate}
	}
	return m, !reckoned
}

func inCar(v r2.Vec, yaw float64) r2.Vec {
	x, y := vehicle.Rotate(v.X, v.Y, -yaw)
	return r2.Vec{X: x, Y: y}
}

// parting keeps track of how far the poses run from a speed that has always fitted them.
type parting struct {
	distance float64 // m
	windows  int     // in a row
}

func (p *parting) compare(claimed float64, w *window) {
	const least, share = 0.3, 0.3 // m/s
	seen := w.moved.X
	if miss := seen - claimed; math.Abs(miss) > least+share*max(math.Abs(seen), math.Abs(claimed)) && miss*p.distance >= 0 {
		p.distance, p.windows = p.distance+miss*w.span().Seconds(), p.windows+1
	} else {
		*p = parting{}
	}
}

func (p *parting) parted() bool {
	const farthest = 0.8 // m
	return p.windows >= strikes && math.Abs(p.distance) > farthest
}
