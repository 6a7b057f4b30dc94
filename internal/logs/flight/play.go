package flight

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"dmdmpc/internal/base/cdr"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/car/vehicle"
	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/logs/bag/raw"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/msgs"
)

// A Listener is told what the recorded driver was told. It must keep no reference to a message.
type Listener interface {
	event.Handler
	// Ticked brings the command that the tick gave, or nil if it was silent.
	Ticked(now time.Duration, command *vehicle.Command)
	// Gap says that the recorder dropped this many calls here, or with 0 that the file is damaged here.
	Gap(now time.Duration, lost int64)
}

// Play repeats the recorded calls in the order of storage, which is the order in
// which they were made even where the clock went back. A file that is cut short
// is played as far as it goes, with no error.
func (r *Record) Play(ctx context.Context, l Listener) error {
	car := chassis.New(&r.Values)
	p := player{to: l, car: car, stopped: ctx.Err, topics: topicsOf(car), kinds: map[*raw.Channel]event.Kind{}, values: r.Values}
	p.world, p.loaded = r.World, map[string][]byte{}
	if err := scan(r.path, &p, p.keep); err != nil && !raw.Survives(err) {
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
	car     chassis.Chassis
	stopped func() error
	topics  [kinds]string
	kinds   map[*raw.Channel]event.Kind
	values  params.Values
	world   pilot.World
	loaded  map[string][]byte // for the Load that follows
	now     time.Duration

	messages  [kinds]msgs.Message // nil for a kind that has none
	commanded *vehicle.Command    // by the tick that follows
}

func (p *player) keep(record mcap.Record) error {
	if a, ok := record.(*mcap.Attachment); ok && strings.HasPrefix(a.Name, loadedPrefix) {
		p.loaded[strings.TrimPrefix(a.Name, loadedPrefix)] = a.Data
	}
	return nil
}

// Channel passes over any topic that a later release adds.
func (p *player) Channel(c *raw.Channel) bool {
	k := slices.Index(p.topics[:], c.Topic)
	if k >= 0 {
		p.kinds[c], p.messages[k] = event.Kind(k), messageOf(event.Kind(k), p.car)
	}
	return k >= 0
}

// Lost makes a gap of a damaged chunk, in which an unknown number of calls are lost.
func (p *player) Lost() {
	p.commanded = nil
	p.to.Gap(p.now, 0)
}

func (p *player) Message(m raw.Message) error {
	p.now = m.LogTime
	if k, known := p.kinds[m.Channel]; known {
		if err := p.play(k, m); err != nil {
			return fmt.Errorf("the message on %s at %.3f s: %w", m.Channel.Topic, m.LogTime.Seconds(), err)
		}
	}
	return p.stopped()
}

func (p *player) play(k event.Kind, m raw.Message) (err error) {
	e := event.Event{Kind: k, At: m.LogTime, Message: p.messages[k]}
	switch c := cdr.Decoder(m.Data); {
	case e.Message != nil:
		err = msgs.Decode(m.Data, e.Message)
	case k == event.Tune:
		e.Values, err = &p.values, p.tune(&c)
	case k == event.Load:
		err = errors.Join(p.tune(&c), unpackChanges(&p.world, p.loaded))
		e.Values, e.Change = &p.values, &pilot.Change{World: p.world}
		clear(p.loaded)
	case k != tick && k != event.Resume:
		c.Int64(&e.Number)
		err = c.Err()
	}
	switch {
	case err != nil:
	case k == command:
		p.commanded = new(p.car.Decode(e.Message))
	case k == tick:
		p.to.Ticked(e.At, p.commanded)
		p.commanded = nil
	case k == gap:
		p.to.Gap(e.At, e.Number)
	default:
		err = p.to.Handle(e)
	}
	return err
}

func (p *player) tune(c *cdr.Codec) error {
	var m tuneMessage
	if m.code(c); c.Err() != nil {
		return c.Err()
	}
	for i, name := range m.names[:min(len(m.names), len(m.values))] {
		// Open has warned of any name that this release lacks.
		if param, unknown := params.Lookup(name); unknown == nil {
			if err := param.Restore(&p.values, m.values[i]); err != nil {
				return err
			}
		}
	}
	return nil
}
