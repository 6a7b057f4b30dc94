package bag

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"dmdmpc/internal/logs/bag/raw"
	"dmdmpc/internal/logs/bag/ros1"
	"dmdmpc/msgs"
)

// Message is one recorded message, valid during the call that it is handed to.
type Message struct {
	Topic   *Topic
	LogTime time.Duration // when the recorder received it, which need not be on its stamp's clock
	Stretch int           // how often the recorder's clock has been set before it

	index  int           // in the order of storage
	shift  time.Duration // that LogTime includes
	data   []byte
	source *source
}

// A source is a wanted channel of one file.
type source struct {
	topic   *Topic
	channel *raw.Channel
	stamps  *stampClock   // nil unless the clock steps
	ros1    *ros1.Decoder // made on first use
	refusal error         // of the definition, which is parsed only once
}

// Decode overwrites dst, which must have the topic's type, whichever ROS wrote the message.
func (m Message) Decode(dst msgs.Message) error {
	if err := m.decode(dst); err != nil {
		return fmt.Errorf("a message on %s: %w", m.Topic, err)
	}
	if m.source.stamps != nil {
		m.source.stamps.close(dst, m.LogTime, m.shift)
	}
	return nil
}

func (m Message) decode(dst msgs.Message) error {
	s := m.source
	switch {
	case !m.Topic.Holds(dst):
		return fmt.Errorf("it is a %q, not a %s", m.Topic.Type, dst.TypeName())
	case s.channel.Encoding == "cdr":
		return msgs.Decode(m.data, dst)
	case s.channel.Encoding != "ros1":
		return fmt.Errorf("its encoding is %.40q, neither cdr nor ros1", s.channel.Encoding)
	case s.ros1 == nil && s.refusal == nil:
		s.ros1, s.refusal = ros1.NewDecoder(s.channel.Definition, dst)
	}
	if s.refusal != nil {
		return s.refusal
	}
	return s.ros1.Decode(m.data, dst)
}

// Read hands visit the messages of the given topics in the order of their log
// times, and of storage where those are equal. Steps of the recorder's clock are
// closed, in log times and in decoded stamps. A nil topic is ignored, and an
// error of visit's is returned as it is.
func (b *Bag) Read(ctx context.Context, topics []*Topic, visit func(Message) error) error {
	const held = 32 << 20 // bytes
	return b.read(ctx, topics, held, visit)
}

func (b *Bag) read(ctx context.Context, topics []*Topic, held int, visit func(Message) error) error {
	order := sorter{budget: held, emit: func(m Message) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(m)
	}}
	for _, t := range topics {
		if t != nil {
			order.lateness = max(order.lateness, t.lateness)
		}
	}
	for again := true; again; {
		err := b.scan(ctx, topics, order.add)
		if err == nil {
			again, err = order.endPass()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// scan hands visit the messages of the given topics in the order of storage.
func (b *Bag) scan(ctx context.Context, topics []*Topic, visit func(Message) error) error {
	r := reader{bag: b, visit: visit, stopped: ctx.Err, wanted: map[[2]string]*Topic{}, stamps: map[*Topic]*stampClock{}}
	for _, t := range topics {
		if t == nil {
			continue
		}
		if r.wanted[[2]string{t.Name, t.Type}] = t; len(b.shifts) > 0 {
			r.stamps[t] = new(stampClock)
		}
	}
	for _, file := range b.Files {
		r.sources = map[*raw.Channel]*source{}
		switch _, err := scanFile(ctx, file, &r); {
		case r.visitErr != nil:
			return r.visitErr
		case err != nil && !b.survives(err):
			return fmt.Errorf("%s: %w", file, err)
		}
	}
	return nil
}

// reader passes on the wanted messages.
type reader struct {
	bag      *Bag
	visit    func(Message) error
	visitErr error
	stopped  func() error
	count    int
	wanted   map[[2]string]*Topic
	stamps   map[*Topic]*stampClock
	sources  map[*raw.Channel]*source
	inflater raw.Inflater
	unpacked bytes.Buffer
}

func (r *reader) Channel(c *raw.Channel) bool {
	topic := r.wanted[[2]string{c.Topic, c.Type}]
	if topic != nil {
		r.sources[c] = &source{topic: topic, channel: c, stamps: r.stamps[topic]}
	}
	return topic != nil
}

func (r *reader) Message(m raw.Message) error {
	index := r.count
	r.count++
	if s := r.sources[m.Channel]; s != nil {
		if err := r.unpack(&m); err != nil {
			return err
		}
		shift := r.bag.shiftAt(index)
		r.visitErr = r.visit(Message{
			Topic: s.topic, LogTime: m.LogTime + shift.by, Stretch: shift.stretch, index: index, shift: shift.by, data: m.Data, source: s,
		})
	}
	return cmp.Or(r.visitErr, r.stopped())
}

// unpack undoes rosbag2's compression of single messages. CDR starts with a
// zero, so zstd's magic tells them apart even where metadata.yaml is lost.
// A message that does not unpack is left as it is, for Decode to refuse.
func (r *reader) unpack(m *raw.Message) error {
	if m.Channel.Encoding != "cdr" || !bytes.HasPrefix(m.Data, []byte(raw.ZstdMagic)) {
		return nil
	}
	r.unpacked.Reset()
	content, err := r.inflater.Open("zstd", bytes.NewReader(m.Data))
	if err == nil {
		_, err = r.unpacked.ReadFrom(io.LimitReader(content, raw.MaxMessage+1))
	}
	if r.unpacked.Len() > raw.MaxMessage {
		return fmt.Errorf("a message on %q unpacks to a size %w of %d MiB", m.Channel.Topic, raw.ErrLimit, raw.MaxMessage>>20)
	}
	if err == nil {
		m.Data = r.unpacked.Bytes()
	}
	return nil
}
