package carnode

import (
	"context"
	"errors"
	"time"

	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/node"
	"dmdmpc/msgs"
)

// clockStep is how often /clock is published while a bag plays.
const clockStep = 5 * time.Millisecond

// player publishes a bag's copy of the controller's inputs, under the live
// topics' names. It never publishes a recorded command.
type player struct {
	*options
	recording *bag.Bag
	streams   []stream // the pose first
	topics    []*bag.Topic
	offset    time.Duration // from log times to the stamps' clock

	log     *ros.Logger
	sensors sensors
	pacer   pacer
}

type stream struct {
	from    *bag.Topic // nil if the bag has none
	message msgs.Message
	to      *ros.Publisher
}

func newPlayer(ctx context.Context, o *options) (*player, error) {
	b, err := bag.Open(ctx, o.bag)
	if err != nil {
		return nil, err
	}
	p := &player{options: o, recording: b}
	p.streams = []stream{{message: &msgs.Odometry{}}, {message: &msgs.Imu{}}, {message: &msgs.ChassisState{}}, {message: &msgs.Runstop{}}}
	if p.streams[0].from, err = b.Odometry(o.poseTopic, "--pose-topic"); err != nil {
		return nil, err
	}
	if p.streams[1].from, err = b.Find(bag.Imu, p.streams[0].from, o.imuTopic); err != nil {
		return nil, err
	}
	for i := range p.streams {
		s := &p.streams[i]
		if candidates := b.Candidates(s.message); i > 1 && len(candidates) > 0 {
			s.from = candidates[0]
		}
		p.topics = append(p.topics, s.from)
	}
	return p, p.findOffset(ctx)
}

// findOffset notices stamps on another clock than the log times, as in a bag of a simulator.
func (p *player) findOffset(ctx context.Context) error {
	const sameClock, enough = 100 * time.Millisecond, 50
	errEnough := errors.New("enough poses")
	var pose msgs.Odometry
	seen := 0
	err := p.recording.Read(ctx, p.topics[:1], func(m bag.Message) error {
		if m.Decode(&pose) == nil {
			if lead := pose.Header.Stamp.Duration() - m.LogTime; seen == 0 || lead > p.offset {
				p.offset = lead // the pose that was logged soonest
			}
			if seen++; seen == enough {
				return errEnough
			}
		}
		return nil
	})
	if p.offset <= 0 && p.offset > -sameClock {
		p.offset = 0
	}
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

func (p *player) connect(n *ros.Node) {
	p.log, p.sensors, p.pacer = n.Log, newSensors(n, true, event.Pose, event.Imu, event.ChassisState), pacer{rate: p.rate, waiter: n.NewWaiter()}
	runstops := n.Publisher(node.RunstopTopic, new(msgs.Runstop).TypeName(), ros.Reliable)
	for i, to := range []*ros.Publisher{p.sensors.topics[event.Pose], p.sensors.topics[event.Imu], p.sensors.topics[event.ChassisState], runstops} {
		p.streams[i].to = to
	}
}

func (p *player) run(ctx context.Context) error {
	for _, warning := range p.recording.Warnings {
		p.log.Warnf("%q", warning)
	}
	for _, s := range p.streams {
		if s.from != nil {
			p.log.Infof("playing %q on %s", s.from.Name, s.to.Name)
		}
	}
	if p.sensors.topics[event.Pose].ReaderCount() == 0 {
		p.log.Infof("waiting for a subscriber to %s", p.sensors.topics[event.Pose].Name)
	}
	for p.sensors.topics[event.Pose].ReaderCount() == 0 && ctx.Err() == nil {
		p.pacer.waiter.Wait(10 * time.Millisecond)
	}
	err := p.play(ctx)
	for p.loop && err == nil {
		err = p.play(ctx)
	}
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func (p *player) play(ctx context.Context) error {
	var tock time.Duration // the next time to tell
	started, malformed := false, 0
	err := p.recording.Read(ctx, p.topics, func(m bag.Message) error {
		at := m.LogTime + p.offset
		if !started {
			started, tock = true, at
			p.pacer.restart(at)
		}
		for ; tock <= at && ctx.Err() == nil; tock += clockStep {
			p.pacer.keep(tock)
			p.sensors.tell(tock)
		}
		for _, s := range p.streams {
			if s.from != m.Topic {
				continue
			}
			if m.Decode(s.message) == nil {
				s.to.Publish(s.message)
			} else {
				malformed++
			}
		}
		return ctx.Err()
	})
	if malformed > 0 {
		p.log.Warnf("skipped %d malformed messages", malformed)
	}
	p.pacer.keep(tock)
	return err
}
