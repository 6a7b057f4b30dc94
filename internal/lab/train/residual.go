package train

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/car/singletrack"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/pkg/nnmodel"
)

// AsResidual turns a job into one for what the car misses. In its samples the
// wheels' angle and the drive's push then take the place of the commands.
func (job Job) AsResidual(c singletrack.Car) Job {
	const decay = 0.5 // firm, since physics has already explained most of the data
	job.Training, job.Validation = actuated(job.Training, &c), actuated(job.Validation, &c)
	c.SteeringLag, c.Drive.Lag = math.Inf(1), math.Inf(1) // so that a step leaves the actuators where they are put
	job.Base, job.From, job.WithRoll, job.Decay = &c, nil, false, decay
	// The car was fitted to whole predictions. Fitting single steps would first undo that.
	if n := len(job.Stages); n > 0 {
		last := job.Stages[n-1]
		last.Iterations, last.Jitter = 2*last.Iterations, last.Jitter/2
		job.Stages = []Stage{last}
	}
	job.Mirror = false // what a symmetric model misses need not be symmetric
	return job
}

// Residual returns a model that the job has fitted, with the range of what it saw.
func (job Job) Residual(m *nnmodel.Model) *hybrid.Network {
	const rare = 0.005
	n := &hybrid.Network{Model: m, Residual: true}
	for i := range n.Seen {
		var column []float64
		for _, stretch := range job.Training {
			for j := range stretch {
				if stretch[j].Moving() {
					column = append(column, features(&stretch[j])[vx+i])
				}
			}
		}
		slices.Sort(column)
		n.Seen[i] = hybrid.Span{Low: stat.Quantile(rare, stat.Empirical, column, nil), High: stat.Quantile(1-rare, stat.Empirical, column, nil)}
	}
	return n
}

// acting returns the command that reaches the actuators in the period from sample i.
func acting(stretch drivelog.Stretch, i int, c *singletrack.Car) vehicle.Command {
	whole, part := math.Modf(c.Delay / drivelog.Period)
	late, early := stretch[max(i-int(whole), 0)].Command, stretch[max(i-int(whole)-1, 0)].Command
	mix := func(late, early float64) float64 { return late + part*(early-late) }
	return vehicle.Command{Steering: mix(late.Steering, early.Steering), Throttle: mix(late.Throttle, early.Throttle), Speed: mix(late.Speed, early.Speed)}
}

// follow steps the actuators of s under the logged motion.
func follow(s *singletrack.State, stretch drivelog.Stretch, i int, c *singletrack.Car) {
	s.State = stretch[i].State
	c.Step(s, acting(stretch, i, c), drivelog.Period)
}

func actuated(stretches []drivelog.Stretch, c *singletrack.Car) (converted []drivelog.Stretch) {
	for _, stretch := range stretches {
		var s singletrack.State
		image := slices.Clone(stretch)
		for i := range image {
			follow(&s, stretch, i, c)
			image[i].Command = vehicle.Command{Steering: s.Steer, Throttle: s.Push}
		}
		converted = append(converted, image)
	}
	return converted
}

// baseStep is the single track's step from the features of a sample that has been actuated.
func baseStep(c *singletrack.Car, x [inputs]float64) [states]float64 {
	s := singletrack.State{State: vehicle.State{VX: x[vx], VY: x[vy], YawRate: x[yawRate]}, Steer: x[steering], Push: x[throttle]}
	c.Step(&s, vehicle.Command{}, drivelog.Period)
	return [states]float64{x[roll], s.VX, s.VY, s.YawRate}
}

// unscaled returns member b of a batch in physical units.
func (l *rolloutLoss) unscaled(batch []float64, b int) (x [inputs]float64) {
	for i := range x {
		x[i] = batch[i*l.batch+b]*l.net.deviation[i] + l.net.mean[i]
	}
	return x
}

// addBase adds the single track's part of the step from before to now.
func (l *rolloutLoss) addBase(now, before []float64) {
	for b := range l.batch {
		x := l.unscaled(before, b)
		next := baseStep(l.base, x)
		for i := vx; i < states; i++ {
			now[i*l.batch+b] += (next[i] - x[i]) / l.net.deviation[i]
		}
	}
}

// throughBase takes a gradient back through the single track's step, whose slopes are by differences.
func (l *rolloutLoss) throughBase(byState, before []float64) {
	const probe = 1e-6
	for b := range l.batch {
		x := l.unscaled(before, b)
		next := baseStep(l.base, x)
		var earlier [states]float64
		for j := vx; j < states; j++ {
			moved := x
			moved[j] += probe * l.net.deviation[j]
			after := baseStep(l.base, moved)
			for i := vx; i < states; i++ {
				earlier[j] += byState[i*l.batch+b] * (after[i] - next[i]) / (probe * l.net.deviation[i])
			}
		}
		for j := vx; j < states; j++ {
			byState[j*l.batch+b] = earlier[j]
		}
	}
}

// scoreResidual is Score for a job that has a Base.
func scoreResidual(m *nnmodel.Model, c *singletrack.Car, stretches []drivelog.Stretch, steps int) drivelog.Error {
	n := hybrid.Network{Model: m, Residual: true}
	for i := range n.Seen {
		n.Seen[i] = hybrid.Span{Low: -vehicle.TopSpeed, High: vehicle.TopSpeed}
	}
	return drivelog.Score(stretches, steps, func(stretch drivelog.Stretch, from, to int) vehicle.State {
		s := singletrack.State{State: stretch[from].State}
		for _, sample := range stretch[from:to] {
			s.Steer, s.Push = sample.Steering, sample.Throttle
			n.Step(c, &s, vehicle.Command{}, drivelog.Period, 1)
		}
		return s.State
	})
}

// ScorePhysics returns the error of the car, with the network if there is one, after steps periods of open-loop prediction.
func ScorePhysics(c *singletrack.Car, n *hybrid.Network, stretches []drivelog.Stretch, steps int) drivelog.Error {
	const settling = drivelog.Second / 2 // for the actuators, which no log shows
	return drivelog.Score(stretches, steps, func(stretch drivelog.Stretch, from, to int) vehicle.State {
		var s singletrack.State
		for i := max(from-settling, 0); i < from; i++ {
			follow(&s, stretch, i, c)
		}
		s.State = stretch[from].State
		for i := from; i < to; i++ {
			if u := acting(stretch, i, c); n == nil {
				c.Step(&s, u, drivelog.Period)
			} else {
				n.Step(c, &s, u, drivelog.Period, 1)
			}
		}
		return s.State
	})
}

// Gain returns the share of an error that another is rid of, as the mean over the three speeds.
func Gain(from, to drivelog.Error) float64 {
	return num.Known(1 - (to.VX/from.VX+to.VY/from.VY+to.YawRate/from.YawRate)/3)
}
