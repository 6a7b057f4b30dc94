// Package raw holds what the bag formats have in common: undecoded messages,
// and reading that trusts no length field.
package raw

import (
	"errors"
	"fmt"
	"hash/crc32"
	"strings"
	"time"
)

// Limits on what is held in memory. A message that nobody asked for is skipped, whatever its size.
const (
	MaxMessage  = 16 << 20 // bytes in a message, or in a record that describes one
	MaxChannels = 1 << 16  // in a file
	MaxSchemas  = 32 << 20 // bytes in all of a file's names and message definitions
)

// ErrCut marks a file that its recorder never finished. Every whole message has
// been delivered, so callers turn it into a warning.
var ErrCut = errors.New("the file is cut short")

// ErrChecksum marks a file that was read to its end, but whose overall checksum fails.
var ErrChecksum = errors.New("the file's checksum fails, so something in it has been altered")

// ErrSkipped marks a file with damaged parts. Every message of its sound chunks has been delivered.
var ErrSkipped = errors.New("damaged parts were skipped")

// ErrLimit marks a file that may be sound, but asks for too much.
var ErrLimit = errors.New("past the limit")

// Survives reports whether a scan's error leaves messages that can be used.
func Survives(err error) bool {
	return errors.Is(err, ErrCut) || errors.Is(err, ErrChecksum) || errors.Is(err, ErrSkipped)
}

// Channel is a topic as one file describes it.
type Channel struct {
	Topic      string
	Type       string // as the file spells it
	Encoding   string // "cdr" for ROS 2, "ros1" for ROS 1
	Definition string // kept for ROS 1 only, whose messages are decoded by it
}

// Message is one recorded message.
type Message struct {
	Channel *Channel
	LogTime time.Duration // when the recorder received it
	Data    []byte        // nil unless the channel is wanted; valid during the call only
}

// A Visitor is handed a file's content in the order of storage.
type Visitor interface {
	// Channel is called once for each channel, before its messages, and says whether their data is wanted.
	Channel(*Channel) (wanted bool)
	// Message is called for every message. Its error ends the scan.
	Message(Message) error
}

// Channels is a file's table of channels by their numbers.
type Channels struct {
	Visitor    Visitor
	Incomplete bool // a definition may have been lost, so an unknown number is no error
	known      map[int64]channel
	bytes      int
}

type channel struct {
	*Channel
	wanted bool
}

// Add announces a channel, unless its number is known.
func (t *Channels) Add(id int64, c Channel) error {
	if _, known := t.known[id]; known {
		return nil
	}
	if err := t.Charge(len(c.Topic) + len(c.Type) + len(c.Encoding) + len(c.Definition)); err != nil {
		return err
	}
	if len(t.known) >= MaxChannels {
		return fmt.Errorf("the file is %w of %d channels", ErrLimit, MaxChannels)
	}
	if t.known == nil {
		t.known = map[int64]channel{}
	}
	c.Topic, c.Type = shorten(c.Topic), shorten(c.Type)
	t.known[id] = channel{&c, t.Visitor.Channel(&c)}
	return nil
}

// shorten cuts a name that is longer than ROS allows, and keeps it apart from others that start alike.
func shorten(name string) string {
	const longest = 256 // bytes
	if len(name) <= longest {
		return name
	}
	return fmt.Sprintf("%s…%08x", strings.ToValidUTF8(name[:longest/2], ""), crc32.ChecksumIEEE([]byte(name)))
}

// Lose tells a visitor that has a method Lost that part of the file is skipped here.
func (t *Channels) Lose() {
	t.Incomplete = true
	if v, ok := t.Visitor.(interface{ Lost() }); ok {
		v.Lost()
	}
}

// Charge counts bytes that stay in memory against MaxSchemas.
func (t *Channels) Charge(bytes int) error {
	if t.bytes += bytes; t.bytes > MaxSchemas {
		return fmt.Errorf("the file is %w of %d MiB of topic names and message definitions", ErrLimit, MaxSchemas>>20)
	}
	return nil
}

// Get returns nil for an unknown number.
func (t *Channels) Get(id int64) (c *Channel, wanted bool) {
	entry := t.known[id]
	return entry.Channel, entry.wanted
}
