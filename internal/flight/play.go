package flight

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"dmdmpc/internal/bag/mcap"
	"dmdmpc/internal/bag/raw"
	"dmdmpc/internal/cdr"
	"dmdmpc/internal/params"
	"dmdmpc/msgs"
)

// A Listener is told what the recorded driver was told. It must keep no reference to a message.
type Listener interface {
	Pose(now time.Duration, m *msgs.Odometry)
	Imu(now time.Duration, m *msgs.Imu)
	Runstop(now time.Duration, m *msgs.Runstop)
	ChassisState(now time.Duration, m *msgs.ChassisState)
	Tune(v params.Values) error
	Resume()
	TickTook(took time.Duration)
	// Ticked brings the command that the tick gave, or nil if it was silent.
	Ticked(now time.Duration, command *msgs.ChassisCommand)
	// Gap says that the recorder dropped this many calls here.
	Gap(now time.Duration, lost int64)
}

// Play repeats the recorded calls in the order of storage, which is the order in
// which they were made even where the clock went back. A file that is cut short
// is played as far as it goes, with no error.
func (r *Record) Play(ctx context.Context, l Listener) error {
	p := player{to: l, stopped: ctx.Err, topics: topicsOf(r.Values.Sender), kinds: map[*raw.Channel]kind{}, values: r.Values}
	if err := scan(r.path, &p, nil); err != nil && !errors.Is(err, raw.ErrCut) && !errors.Is(err, raw.ErrChecksum) {
		return fmt.Errorf("%s: %w", r.path, err)
	}
	return nil
}

func scan(path string, v raw.Visitor, other func(mcap.Record) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return mcap.Scan(file, info.Size(), v, other)
}

type player struct {
	to      Listener
	stopped func() error
	topics  [kinds]string
	kinds   map[*raw.Channel]kind
	values  params.Values

	pose      msgs.Odometry
	imu       msgs.Imu
	runstop   msgs.Runstop
	chassis   msgs.ChassisState
	command   msgs.ChassisCommand
	commanded *msgs.ChassisCommand // by the tick that follows
}

// Channel passes over any topic that a later release adds.
func (p *player) Channel(c *raw.Channel) bool {
	k := slices.Index(p.topics[:], c.Topic)
	if k >= 0 {
		p.kinds[c] = kind(k)
	}
	return k >= 0
}

func (p *player) Message(m raw.Message) error {
	if k, known := p.kinds[m.Channel]; known {
		if err := p.play(k, m); err != nil {
			return fmt.Errorf("the message on %s at %.3f s: %w", m.Channel.Topic, m.LogTime.Seconds(), err)
		}
	}
	return p.stopped()
}

func deliver[M msgs.Message](m raw.Message, dst M, to func(time.Duration, M)) error {
	err := msgs.Decode(m.Data, dst)
	if err == nil {
		to(m.LogTime, dst)
	}
	return err
}

func (p *player) play(k kind, m raw.Message) error {
	c := cdr.Decoder(m.Data)
	var number int64
	switch k {
	case pose:
		return deliver(m, &p.pose, p.to.Pose)
	case imu:
		return deliver(m, &p.imu, p.to.Imu)
	case runstop:
		return deliver(m, &p.runstop, p.to.Runstop)
	case chassisState:
		return deliver(m, &p.chassis, p.to.ChassisState)
	case command:
		p.commanded = &p.command
		return msgs.Decode(m.Data, &p.command)
	case tick:
		p.to.Ticked(m.LogTime, p.commanded)
		p.commanded = nil
	case tune:
		return p.tune(&c)
	case resume:
		p.to.Resume()
	case tickTook:
		c.Int64(&number)
		p.to.TickTook(time.Duration(number))
	default: // gap
		c.Int64(&number)
		p.to.Gap(m.LogTime, number)
	}
	return c.Err()
}

func (p *player) tune(c *cdr.Codec) error {
	var m tuneMessage
	if m.code(c); c.Err() != nil {
		return c.Err()
	}
	for i, name := range m.names[:min(len(m.names), len(m.values))] {
		// Open has warned of any name that this release lacks.
		if param, unknown := params.Lookup(name); unknown == nil {
			if err := restore(&p.values, param, m.values[i]); err != nil {
				return err
			}
		}
	}
	return p.to.Tune(p.values)
}
