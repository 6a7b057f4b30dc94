package identify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/num"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/logs/cartopics"
	"dmdmpc/internal/logs/drivelog"
	"dmdmpc/internal/pilot/discover"
	"dmdmpc/internal/pilot/history"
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

	judge    *discover.Judge
	readings *history.Series[vehicle.Inertial]
	previous discover.Sample
	offset   time.Duration // from the recorder's clock to that of the stamps, if they are two
	samples  drivelog.Gatherer
	skipped  int
}

func (p *player) forget() {
	p.judge, p.readings = discover.New(p.values.MaxSteering, p.values.TwistFrame == "world"), new(history.Series[vehicle.Inertial])
	p.previous = discover.Sample{At: history.LongAgo}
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
			p.samples.Command(at.Seconds(), u)
		}
	case p.topics.Imu:
		var i msgs.Imu
		err = m.Decode(&i)
		if at, turn, force := p.timeOf(i.Header, m), i.AngularVelocity, i.LinearAcceleration; p.possible(turn.X, turn.Y, turn.Z, force.X, force.Y, force.Z) {
			if r, ok := p.judge.Imu(at, turn, force); ok {
				p.readings.Add(at, r)
			}
		}
	case p.topics.Wheels:
		var o msgs.Odometry
		if err = m.Decode(&o); p.possible(o.Twist.Twist.Linear.X) {
			p.judge.Wheels(p.timeOf(o.Header, m), o.Twist.Twist.Linear.X)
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
	state, _ := vehicle.FromOdometry(m, false)
	s := discover.Sample{At: at, X: state.X, Y: state.Y, Yaw: state.Yaw, Linear: r2.Vec{X: twist.Linear.X, Y: twist.Linear.Y}, YawRate: twist.Angular.Z}
	if !p.possible(s.X, s.Y, s.Yaw, s.Linear.X, s.Linear.Y, s.YawRate) {
		return
	}
	last := p.previous
	switch {
	case at < last.At-otherClock:
		p.startAgain()
	case at <= last.At, s.X == last.X && s.Y == last.Y && s.Yaw == last.Yaw && (p.filter.Speed() > 1 || at-last.At < 100*time.Millisecond):
		return // an old pose under a new stamp
	}
	p.previous = s
	f := vehicle.Fix{At: at, State: state.Behind(p.poseX)}
	f.VX, f.VY, f.YawRate = 0, 0, 0
	if at-p.last < otherClock {
		expected := p.filter.Predict(at)
		f.VX, f.VY, f.YawRate = expected.VX, expected.VY, expected.YawRate
	}
	p.judge.Pose(s, p.commands.Issued(at).Steering, true, f.State)
	fix := p.correct(p.judge.Observation(f, s, p.poseX), p.readings)
	p.samples.Pose(at.Seconds(), fix.State)
}
