package bag

import (
	"bytes"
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

	data   []byte
	source *source
}

// A source is a wanted channel of one file.
type source struct {
	topic    *Topic
	channel  *raw.Channel
	inflater *raw.Inflater
	ros1     *ros1.Decoder // made on first use
}

// Decode overwrites dst, which must have the topic's type, whichever ROS wrote the message.
func (m Message) Decode(dst msgs.Message) error {
	if err := m.decode(dst); err != nil {
		return fmt.Errorf("a message on %s: %w", m.Topic.Name, err)
	}
	return nil
}

func (m Message) decode(dst msgs.Message) error {
	s := m.source
	switch {
	case !m.Topic.Holds(dst):
		return fmt.Errorf("it is a %s, not a %s", m.Topic.Type, dst.TypeName())
	case s.channel.Encoding == "cdr":
		data, err := m.unpacked()
		if err != nil {
			return err
		}
		return msgs.Decode(data, dst)
	case s.channel.Encoding != "ros1":
		return fmt.Errorf("its encoding is %.40q, neither cdr nor ros1", s.channel.Encoding)
	case s.ros1 == nil:
		decoder, err := ros1.NewDecoder(s.channel.Definition, dst)
		if err != nil {
			return err
		}
		s.ros1 = decoder
	}
	return s.ros1.Decode(m.data, dst)
}

// unpacked undoes rosbag2's compression of single messages. CDR starts with a
// zero, so zstd's magic tells them apart even where metadata.yaml is lost.
func (m Message) unpacked() ([]byte, error) {
	if !bytes.HasPrefix(m.data, []byte(raw.ZstdMagic)) {
		return m.data, nil
	}
	content, err := m.source.inflater.Open("zstd", bytes.NewReader(m.data))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(content, raw.MaxMessage))
}

// Read hands visit the messages of the given topics in the order of their log
// times, and of storage where those are equal. A nil topic is ignored, and an
// error of visit's is returned as it is.
func (b *Bag) Read(ctx context.Context, topics []*Topic, visit func(Message) error) error {
	const held = 32 << 20 // bytes
	return b.read(ctx, topics, held, visit)
}

func (b *Bag) read(ctx context.Context, topics []*Topic, held int, visit func(Message) error) error {
	var visitErr error
	order := sorter{budget: held, emit: func(m Message) error {
		if visitErr = ctx.Err(); visitErr == nil {
			visitErr = visit(m)
		}
		return visitErr
	}}
	r := reader{order: &order, stopped: ctx.Err, wanted: map[[2]string]*Topic{}}
	for _, t := range topics {
		if t != nil {
			r.wanted[[2]string{t.Name, t.Type}] = t
			order.lateness = max(order.lateness, t.lateness)
		}
	}
	for again := true; again; {
		for _, file := range b.Files {
			r.sources = map[*raw.Channel]*source{}
			switch _, err := scanFile(ctx, file, &r); {
			case visitErr != nil:
				return visitErr
			case err != nil && !b.survives(err):
				return fmt.Errorf("%s: %w", file, err)
			}
		}
		var err error
		if again, err = order.endPass(); err != nil {
			return err
		}
	}
	return nil
}

// reader passes the wanted messages to a sorter.
type reader struct {
	order    *sorter
	stopped  func() error
	wanted   map[[2]string]*Topic
	sources  map[*raw.Channel]*source
	inflater raw.Inflater
}

func (r *reader) Channel(c *raw.Channel) bool {
	topic := r.wanted[[2]string{c.Topic, c.Type}]
	if topic != nil {
		r.sources[c] = &source{topic: topic, channel: c, inflater: &r.inflater}
	}
	return topic != nil
}

func (r *reader) Message(m raw.Message) error {
	if s := r.sources[m.Channel]; s != nil {
		if err := r.order.add(Message{Topic: s.topic, LogTime: m.LogTime, data: m.Data, source: s}); err != nil {
			return err
		}
	}
	return r.stopped()
}
