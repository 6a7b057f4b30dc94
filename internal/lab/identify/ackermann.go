package identify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/pilot/calibration"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/pilot/feedback"
	"dmdmpc/internal/pilot/history"
	"dmdmpc/internal/pilot/inputs"
	"dmdmpc/internal/pilot/status"
	"dmdmpc/msgs"
)

// FromAckermann plays a bag of poses and Ackermann commands. Its twist, its IMU and its wheels count
// only once they have agreed with the poses, so the samples are the filter's estimates.
func FromAckermann(path string, o drivelog.Options) Source {
	return func(ctx context.Context, r *run) (*drivelog.Log, error) {
		if !bag.Is(path) {
			return nil, fmt.Errorf("%s: is no bag, and chassis: ackermann trains only on bags", path)
		}
		b, err := bag.Open(ctx, path)
		if err != nil {
			return nil, err
		}
		p := &player{run: r}
		v := *r.values
		v.UseScan = false
		if p.topics, err = cartopics.Choose(ctx, b, o.Topics, &v); err != nil {
			return nil, err
		}
		if p.poseX = v.PoseX; p.topics.Command == nil {
			return nil, fmt.Errorf("%s: has no AckermannDriveStamped messages for this car; name their topic with --command-topic", path)
		}
		p.forget()
		if err := b.Read(ctx, p.topics.All(), p.play); err != nil {
			return nil, err
		}
		log := &drivelog.Log{Path: path, Topics: p.topics.Names(), Stretches: p.samples.Stretches(), HasYaw: true, Warnings: b.Warnings}
		if p.skipped > 0 {
			log.Warnings = append(log.Warnings, fmt.Sprintf("%s: skipped %d messages with impossible values", path, p.skipped))
		}
		if p.topics.Pose.IsDeadReckoning() {
			log.Warnings = append(log.Warnings, path+": the poses are those of "+p.topics.Pose.Name+"; if that is dead reckoning it shows nothing of the tyres, so record the localiser's")
		}
		return log, nil
	}
}

type player struct {
	*run
	topics  *cartopics.Topics
	poseX   float64 // m, of the poses in this bag
	stretch int     // of the recorder's clock

	// The pilot's first two stages.
	inputs      *inputs.Inputs
	calibration *calibration.Calibration
	feedback    *feedback.Last

	stamp   time.Duration // of the last pose
	offset  time.Duration // from the recorder's clock to that of the stamps, if they are two
	samples drivelog.Gatherer
	skipped int
}

func (p *player) forget() {
	v := *p.values
	v.PoseX, v.PoseSource, v.OpenLoop, v.MaxPoseAge, v.MaxPoseStd = p.poseX, "odometry", true, otherClock.Seconds(), math.MaxFloat32
	car := chassis.New(&v)
	p.feedback, p.stamp = &feedback.Last{Trajectory: new(history.Trajectory)}, history.LongAgo
	p.inputs, p.calibration = inputs.New(&v, car, p.feedback), calibration.New(&v, car.Traits())
}

func (p *player) startAgain() {
	p.samples.Stretches()
	p.restart()
	p.forget()
}

// otherClock is more than any delay.
const otherClock = time.Second

// timeOf falls back on the recorder's clock where a stamp is missing, or is not on the poses' clock.
func (p *player) timeOf(h msgs.Header, m bag.Message) time.Duration {
	heard := m.LogTime + p.offset
	if stamp := h.Stamp.Duration(); (stamp - heard).Abs() < otherClock {
		return stamp
	}
	return heard
}

// possible counts a message as skipped unless its numbers are ones that a sensor can give.
func (p *player) possible(numbers ...float64) bool {
	if slices.ContainsFunc(numbers, func(x float64) bool { return !(math.Abs(x) < 1e7) }) {
		p.skipped++
		return false
	}
	return true
}

func (p *player) play(m bag.Message) (err error) {
	if m.Stretch > p.stretch { // how long the step of the clock really took is a guess
		p.stretch = m.Stretch
		p.startAgain()
	}
	switch m.Topic {
	case p.topics.Command:
		var d msgs.AckermannDriveStamped
		err = m.Decode(&d)
		if at, u := p.timeOf(d.Header, m), chassis.New(p.values).Decode(&d); p.possible(u.Steering, u.Speed) {
			u.Steering = num.Limit(u.Steering, 1)
			p.commands.Sent.Add(at, u)
			p.inputs.Commands.Sent.Add(at, u)
			p.samples.Command(at.Seconds(), u)
		}
	case p.topics.Imu:
		var i msgs.Imu
		err = m.Decode(&i)
		if turn, force := i.AngularVelocity, i.LinearAcceleration; p.possible(turn.X, turn.Y, turn.Z, force.X, force.Y, force.Z) {
			p.send(event.Imu, &i, &i.Header, p.timeOf(i.Header, m))
		}
	case p.topics.Wheels:
		var o msgs.Odometry
		if err = m.Decode(&o); p.possible(o.Twist.Twist.Linear.X) {
			p.send(event.Wheels, &o, &o.Header, p.timeOf(o.Header, m))
		}
	default:
		var o msgs.Odometry
		if !p.topics.IsPose(m) {
			return nil
		} else if err = p.topics.DecodePose(m, &o); errors.Is(err, cartopics.ErrNoPose) {
			return nil
		}
		p.pose(&o, m.LogTime)
	}
	return err
}

func (p *player) pose(m *msgs.Odometry, logTime time.Duration) {
	at, twist := cmp.Or(m.Header.Stamp.Duration(), logTime), m.Twist.Twist
	if (at - logTime - p.offset).Abs() > otherClock/2 {
		p.offset = at - logTime
	}
	if place := m.Pose.Pose; !p.possible(place.Position.X, place.Position.Y, place.Orientation.Z, twist.Linear.X, twist.Linear.Y, twist.Angular.Z) {
		return
	}
	if at < p.stamp-otherClock {
		p.startAgain()
	} else if at <= p.stamp {
		return
	}
	if p.stamp = at; at-p.last < otherClock {
		p.feedback.Trajectory.Add(at, p.filter.Predict(at).State)
	}
	p.send(event.Pose, m, &m.Header, at)
	p.inputs.Update(at)
	p.calibration.Update(p.inputs, p.feedback)
	for _, pose := range p.calibration.Poses {
		if old := pose.Repeated && (pose.Early || p.filter.Speed() > 1); pose.Fault == status.NoFault && !old {
			p.samples.Pose(at.Seconds(), p.correct(pose.Observation, &p.calibration.Imu).State)
		}
	}
}

// send hands the inputs a message as if it had arrived at its stamp.
func (p *player) send(kind event.Kind, m msgs.Message, h *msgs.Header, at time.Duration) {
	h.Stamp = msgs.TimeOf(at)
	p.inputs.Handle(event.Event{Kind: kind, At: at, Message: m})
}
