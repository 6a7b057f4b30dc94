// Package bag reads ROS bags: ROS 2's MCAP and sqlite3, as a folder or a bare
// file, split or compressed, and ROS 1's .bag. Memory does not grow with the bag.
package bag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"dmdmpc/internal/logs/bag/raw"
	"dmdmpc/msgs"
)

// Bag describes a bag that has been checked from end to end. It holds no open file.
type Bag struct {
	Path       string
	Format     string // "mcap", "sqlite3" or "ros1"
	Files      []string
	Topics     []*Topic // by name
	Count      int
	Start, End time.Duration // the least and the greatest log time, with the steps of the clock closed
	Warnings   []string      // for the user, such as of a file that is cut short

	shifts []shift // that close the steps of the recorder's clock
}

// Topic is the messages of one name and type.
type Topic struct {
	Name       string
	Type       string // as the bag spells it
	Count      int
	Start, End time.Duration

	lateness time.Duration // the most by which a message is older than one stored before it
}

// Open reads through the bag at path. Its errors, and those of Read, name the file.
func Open(ctx context.Context, path string) (*Bag, error) {
	b := &Bag{Path: path}
	if err := b.findFiles(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	known := len(b.Warnings)
	runs, err := b.count(ctx)
	if err != nil {
		return nil, err
	}
	counted := len(b.Warnings)
	if err := b.findSteps(ctx, runs); err != nil {
		return nil, err
	}
	if len(b.shifts) > 0 {
		b.Warnings = slices.Delete(b.Warnings, known, counted) // they come again
		if _, err := b.count(ctx); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// count fills in the topics and the times.
func (b *Bag) count(ctx context.Context) ([]run, error) {
	b.Topics, b.Count, b.Start, b.End = nil, 0, 0, 0
	c := census{bag: b, stopped: ctx.Err, byName: map[[2]string]*Topic{}, runFinder: runFinder{topics: map[*Topic]*topicClock{}}}
	for _, file := range b.Files {
		c.byChannel = map[*raw.Channel]*Topic{}
		format, err := scanFile(ctx, file, &c)
		b.Format = cmp.Or(b.Format, format)
		switch {
		case b.survives(err):
			b.warn("%s: %v; using all that is whole", file, err)
		case err != nil:
			return nil, fmt.Errorf("%s: %w", file, err)
		}
	}
	slices.SortFunc(b.Topics, func(x, y *Topic) int { return cmp.Or(cmp.Compare(x.Name, y.Name), cmp.Compare(x.Type, y.Type)) })
	return c.runs, nil
}

// survives reports whether a file's error costs only a warning.
func (b *Bag) survives(err error) bool {
	return raw.Survives(err) || errors.Is(err, errEmpty) && len(b.Files) > 1
}

func (b *Bag) warn(format string, args ...any) {
	b.Warnings = append(b.Warnings, fmt.Sprintf(format, args...))
}

// census counts messages.
type census struct {
	runFinder
	bag       *Bag
	stopped   func() error
	byName    map[[2]string]*Topic
	byChannel map[*raw.Channel]*Topic
}

func (c *census) Channel(channel *raw.Channel) bool {
	key := [2]string{channel.Topic, channel.Type}
	if c.byName[key] == nil {
		c.byName[key] = &Topic{Name: channel.Topic, Type: channel.Type}
		c.bag.Topics = append(c.bag.Topics, c.byName[key])
	}
	c.byChannel[channel] = c.byName[key]
	return false
}

func (c *census) Message(m raw.Message) error {
	b, t := c.bag, c.byChannel[m.Channel]
	if m.LogTime < 0 || m.LogTime > math.MaxUint32*time.Second {
		return fmt.Errorf("damaged: a message on %s has the log time %d ns", t, m.LogTime)
	}
	c.add(t, b.Count, m.LogTime)
	m.LogTime += b.shiftAt(b.Count).by
	if b.Count == 0 {
		b.Start = m.LogTime
	}
	if t.Count == 0 {
		t.Start = m.LogTime
	}
	b.Count, b.Start, b.End = b.Count+1, min(b.Start, m.LogTime), max(b.End, m.LogTime)
	t.Count, t.Start, t.End = t.Count+1, min(t.Start, m.LogTime), max(t.End, m.LogTime)
	t.lateness = max(t.lateness, b.End-m.LogTime)
	return c.stopped()
}

// String returns the name, in quotes if it holds what would not print on one line.
func (t *Topic) String() string {
	if strings.ContainsFunc(t.Name, unicode.IsControl) {
		return strconv.Quote(t.Name)
	}
	return t.Name
}

// Holds reports whether the topic has the type of like, in ROS 1's spelling or ROS 2's.
func (t *Topic) Holds(like msgs.Message) bool {
	short := func(name string) string { return strings.Replace(name, "/msg/", "/", 1) }
	return strings.EqualFold(short(t.Type), short(like.TypeName()))
}

// Candidates lists the topics that have messages of the type of like.
func (b *Bag) Candidates(like msgs.Message) []*Topic {
	return slices.DeleteFunc(slices.Clone(b.Topics), func(t *Topic) bool { return t.Count == 0 || !t.Holds(like) })
}
