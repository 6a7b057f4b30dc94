package mcap

import (
	"fmt"
	"io"
	"math"
	"time"

	"dmdmpc/internal/logs/bag/raw"
)

// Scan hands v the channels and messages of a file. Each of its other records
// goes to other, if not nil, and attachments then come with their data.
func Scan(file io.ReaderAt, size int64, v raw.Visitor, other func(Record) error) error {
	s := scanner{channels: raw.Channels{Visitor: v}, schemas: map[uint16]raw.Channel{}, other: other}
	return Records(file, size, s.wanted, s.visit)
}

type scanner struct {
	channels raw.Channels
	schemas  map[uint16]raw.Channel // with Type and Definition
	other    func(Record) error
}

func (s *scanner) wanted(record Record) bool {
	if m, ok := record.(*Message); ok {
		_, wanted := s.channels.Get(int64(m.ChannelID))
		return wanted
	}
	return s.other != nil
}

func (s *scanner) visit(record Record) error {
	switch r := record.(type) {
	case *Lost:
		s.channels.Lose()
		return nil
	case *Schema:
		if _, known := s.schemas[r.ID]; known || r.ID == 0 {
			return nil
		}
		schema := raw.Channel{Type: r.Name}
		if r.Encoding == "ros1msg" {
			schema.Definition = string(r.Data)
		}
		s.schemas[r.ID] = schema
		return s.channels.Charge(len(schema.Type) + len(schema.Definition))
	case *Channel:
		c := s.schemas[r.SchemaID]
		c.Topic, c.Encoding = r.Topic, r.MessageEncoding
		return s.channels.Add(int64(r.ID), c)
	case *Message:
		c, _ := s.channels.Get(int64(r.ChannelID))
		if c == nil && s.channels.Incomplete {
			return nil
		} else if c == nil {
			return fmt.Errorf("damaged: a message is on channel %d, which nothing defines", r.ChannelID)
		}
		if r.LogTime > math.MaxInt64 {
			return fmt.Errorf("damaged: a message on %q has the log time %d", c.Topic, r.LogTime)
		}
		return s.channels.Visitor.Message(raw.Message{Channel: c, LogTime: time.Duration(r.LogTime), Data: r.Data})
	}
	if s.other != nil {
		return s.other(record)
	}
	return nil
}
