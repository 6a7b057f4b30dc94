package drivelog

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"dmdmpc/internal/car/vehicle"
)

const (
	longestGap    = 0.15 // s between poses, or between commands, that is still bridged
	timeSlack     = 1e-5 // s, for the rounding of written times
	mostRoll      = 1.0  // rad; past it the car is not on its wheels
	mostBrake     = 0.05 // the network has no input for the front brake
	mostSpeedJump = 3.0  // m/s between samples; past it the car crashed or the estimator was reset
)

type timed[T any] struct {
	at    float64 // s
	value T
}

// recorder gathers poses and commands, each at times of its own, and resamples them.
type recorder struct {
	poses    []timed[vehicle.State]
	commands []timed[vehicle.Command]

	stretches                     []Stretch
	uncommanded, braking, tumbled int // samples left out, by cause
}

// flush resamples what has been gathered, so that the clock may start again.
func (r *recorder) flush() {
	poses, commands := inOrder(r.poses), inOrder(r.commands)
	r.poses, r.commands = r.poses[:0], r.commands[:0]
	for len(poses) > 0 {
		n := 1
		for ; n < len(poses) && poses[n].at-poses[n-1].at <= longestGap; n++ {
			previous, yaw := poses[n-1].value.Yaw, &poses[n].value.Yaw
			*yaw = previous + vehicle.WrapAngle(*yaw-previous)
		}
		r.resample(poses[:n], commands)
		poses = poses[n:]
	}
}

func inOrder[T any](series []timed[T]) []timed[T] {
	slices.SortStableFunc(series, func(a, b timed[T]) int { return cmp.Compare(a.at, b.at) })
	return slices.CompactFunc(series, func(a, b timed[T]) bool { return a.at == b.at })
}

// resample takes poses without a gap.
func (r *recorder) resample(poses []timed[vehicle.State], commands []timed[vehicle.Command]) {
	count := int((poses[len(poses)-1].at-poses[0].at+timeSlack)/Period) + 1
	stretch := make(Stretch, 0, count)
	end := func() {
		if len(stretch) > 1 {
			r.stretches = append(r.stretches, slices.Clip(stretch))
		}
		stretch = stretch[len(stretch):]
	}
	for k := range count {
		at := poses[0].at + float64(k)*Period
		command, known := meanCommand(commands, at)
		s := Sample{stateAt(poses, at), command}
		if n := len(stretch); n > 0 && math.Hypot(s.VX-stretch[n-1].VX, s.VY-stretch[n-1].VY) > mostSpeedJump {
			end()
		}
		switch {
		case !known:
			r.uncommanded++
		case s.FrontBrake > mostBrake:
			r.braking++
		case math.Abs(s.Roll) > mostRoll:
			r.tumbled++
		default:
			stretch = append(stretch, s)
			continue
		}
		end()
	}
	end()
}

// latest returns the index of the last entry at or before the time at, or -1.
func latest[T any](series []timed[T], at float64) int {
	return sort.Search(len(series), func(i int) bool { return series[i].at > at+timeSlack }) - 1
}

func stateAt(poses []timed[vehicle.State], at float64) vehicle.State {
	i := latest(poses, at)
	a := poses[i].value
	if i+1 == len(poses) || at-poses[i].at < timeSlack {
		return a
	}
	b, share := poses[i+1].value, (at-poses[i].at)/(poses[i+1].at-poses[i].at)
	mix := func(a, b float64) float64 { return a + share*(b-a) }
	return vehicle.State{
		X: mix(a.X, b.X), Y: mix(a.Y, b.Y), Yaw: mix(a.Yaw, b.Yaw), Roll: mix(a.Roll, b.Roll),
		VX: mix(a.VX, b.VX), VY: mix(a.VY, b.VY), YawRate: mix(a.YawRate, b.YawRate),
	}
}

// meanCommand averages over the period from the time at. Each command holds until the next.
func meanCommand(commands []timed[vehicle.Command], at float64) (mean vehicle.Command, known bool) {
	i := latest(commands, at)
	if i < 0 || at-commands[i].at > longestGap {
		return mean, false
	}
	mean = commands[i].value
	for ; i+1 < len(commands) && commands[i+1].at < at+Period-timeSlack; i++ {
		before, after := commands[i].value, commands[i+1].value
		share := (at + Period - commands[i+1].at) / Period
		mean.Steering += share * (after.Steering - before.Steering)
		mean.Throttle += share * (after.Throttle - before.Throttle)
		mean.Speed += share * (after.Speed - before.Speed)
		mean.FrontBrake += share * (after.FrontBrake - before.FrontBrake)
	}
	return mean, true
}
