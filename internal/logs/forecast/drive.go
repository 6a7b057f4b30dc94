// Package forecast scores open-loop predictions of a recorded drive against its logged poses, and fits models to them.
package forecast

import (
	"math"
	"sort"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
)

const (
	// spacing is the time between the starts of two predictions.
	spacing = 200 * time.Millisecond
	// LongestWait is the most time without a pose or a command that a prediction may span. A chassis drops a command after as long.
	LongestWait = 200 * time.Millisecond
)

// Belief is what an estimator held when a pose was measured.
type Belief struct {
	State singletrack.State
	Car   singletrack.Car
	Lag   time.Duration // by which the pose is older than its stamp
	Arm   float64       // m by which the pose's point lies ahead of the car's centre
}

// Drive is a recording, in the order of its time. The zero value is empty.
type Drive struct {
	poses    []vehicle.Fix
	commands []command
	starts   []start
	followed time.Duration // the stamp of the last pose from a filter
}

type command struct {
	at time.Duration
	vehicle.Command
}

type start struct {
	Belief
	pose int
}

// Command adds one that the car obeyed. It holds until the next.
func (d *Drive) Command(at time.Duration, u vehicle.Command) {
	if !(math.Abs(u.Steering) <= 1 && math.Abs(u.Throttle) <= 1 && math.Abs(u.Speed) <= vehicle.TopSpeed) {
		return
	}
	if n := len(d.commands); n == 0 || at > d.commands[n-1].at {
		u.FrontBrake = num.Clamp(num.Known(u.FrontBrake), 0, 1)
		d.commands = append(d.commands, command{at, u})
	}
}

// Pose adds a logged pose. Every so often, a prediction of the moving car starts from the belief that goes with it.
func (d *Drive) Pose(logged vehicle.Fix, b *Belief) {
	const moving = 0.5 // m/s; a standing car is easy to predict
	n := len(d.poses)
	if n > 0 && logged.At <= d.poses[n-1].At || !(math.Hypot(logged.X, logged.Y)+math.Abs(logged.Yaw) < 1e8) || !logged.Plausible() {
		return
	}
	d.poses = append(d.poses, logged)
	if k := len(d.starts); b.State.Speed() > moving && (k == 0 || logged.At-d.poses[d.starts[k-1].pose].At >= spacing) {
		d.starts = append(d.starts, start{*b, n})
	}
}

// meanCommand returns the mean command over a span, or false if the recording has none for it.
func (d *Drive) meanCommand(from, to time.Duration) (mean vehicle.Command, ok bool) {
	i := sort.Search(len(d.commands), func(i int) bool { return d.commands[i].at > from }) - 1
	if i < 0 || from-d.commands[i].at > LongestWait {
		return mean, false
	}
	mean = d.commands[i].Command
	for ; i+1 < len(d.commands) && d.commands[i+1].at < to; i++ {
		before, after := &d.commands[i], &d.commands[i+1]
		share := float64(to-after.at) / float64(to-from)
		mean.Steering += share * (after.Steering - before.Steering)
		mean.Throttle += share * (after.Throttle - before.Throttle)
		mean.FrontBrake += share * (after.FrontBrake - before.FrontBrake)
		mean.Speed += share * (after.Speed - before.Speed)
	}
	return mean, true
}

// ends returns the pose at each horizon after a start, as far as the poses follow on without a gap or a jump.
func (d *Drive) ends(s *start) (ends []*vehicle.Fix) {
	const jump = 1 // m, beyond what the car's speed explains
	for i := s.pose + 1; i < len(d.poses) && len(ends) < len(Horizons); i++ {
		last, next := &d.poses[i-1], &d.poses[i]
		if gap := next.At - last.At; gap > LongestWait || math.Hypot(next.X-last.X, next.Y-last.Y) > jump+last.Speed()*gap.Seconds() {
			break
		}
		if next.At-d.poses[s.pose].At >= Horizons[len(ends)] {
			ends = append(ends, next)
		}
	}
	return ends
}

// predict calls visit with the predicted pose and the logged one at each horizon. It ends early where the commands do.
func (d *Drive) predict(s *start, m Model, visit func(horizon int, predicted, logged vehicle.State)) {
	state, at := s.State, d.poses[s.pose].At
	delay, longest := m.Timing(&s.Belief)
	delay += s.Lag
	for horizon, end := range d.ends(s) {
		for at < end.At {
			until := min(at+longest, end.At)
			u, ok := d.meanCommand(at-delay, until-delay)
			if !ok {
				return
			}
			before := state
			if m.Step(&s.Belief, &state, u, (until - at).Seconds()); !state.Plausible() {
				state = before // a model that diverges is scored where it was last plausible
			}
			at = until
		}
		predicted := state.Behind(-s.Arm)
		predicted.VY = state.VY
		visit(horizon, predicted, end.State)
	}
}
