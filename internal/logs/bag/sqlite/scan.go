// Package sqlite reads the .db3 files of ROS 2 bags. It never writes to a bag or beside it.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	_ "modernc.org/sqlite" // registers the driver, which needs no cgo

	"dmdmpc/internal/logs/bag/raw"
)

// Magic starts every database.
const Magic = "SQLite format 3\x00"

// Scan hands v the topics and messages of the database at path. The error is
// v's own, raw.ErrCut, or a refusal.
func Scan(ctx context.Context, path string, v raw.Visitor) error {
	source, err := prepare(ctx, path)
	if err != nil {
		return err
	}
	defer source.remove()

	s := scanner{channels: raw.Channels{Visitor: v}, cut: source.cut}
	switch err := s.scan(ctx, source); {
	case s.stopped != nil:
		return s.stopped
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, raw.ErrLimit):
		return err
	case source.cut:
		return fmt.Errorf("%w after %d messages", raw.ErrCut, s.count)
	case err != nil && s.count > 0 && isCorrupt(err):
		// rosbag2 writes with no journal on disk, so a power loss leaves this too.
		return fmt.Errorf("%w or damaged after %d messages (%s)", raw.ErrCut, s.count, err.Error())
	case err != nil:
		return fmt.Errorf("not a readable ROS 2 bag: %w", err)
	}
	return nil
}

func isCorrupt(err error) bool { return strings.Contains(err.Error(), "malformed") }

type scanner struct {
	channels raw.Channels
	wanted   []string // topic numbers
	cut      bool
	count    int
	stopped  error
}

func (s *scanner) scan(ctx context.Context, source source) error {
	path, err := filepath.Abs(source.path)
	if err != nil {
		return err
	}
	// writable_schema makes SQLite accept a file that is shorter than its header says.
	options := "_pragma=writable_schema(1)&_pragma=trusted_schema(0)&_pragma=cell_size_check(1)"
	if !source.journaled {
		options += "&mode=ro&immutable=1"
	}
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: options}).String())
	if err != nil {
		return err
	}
	defer db.Close()

	// A view could compute rows without end.
	var tables int
	const query = `SELECT count(*) FROM pragma_table_list WHERE type = 'table' AND name IN ('topics', 'messages')`
	if err := db.QueryRowContext(ctx, query).Scan(&tables); err != nil {
		return err
	}
	if tables != 2 {
		return fmt.Errorf("the database has %d of the two tables topics and messages", tables)
	}
	if err := s.readTopics(ctx, db); err != nil {
		return err
	}
	return s.readMessages(ctx, db)
}

func (s *scanner) readTopics(ctx context.Context, db *sql.DB) error {
	// The oldest bags have no serialization_format, so it is not asked for: ROS 2 has only ever stored CDR.
	rows, err := db.QueryContext(ctx, `SELECT id, name, type FROM topics`)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var id int64
		c := raw.Channel{Encoding: "cdr"}
		if err := rows.Scan(&id, &c.Topic, &c.Type); err != nil {
			return err
		}
		if err := s.channels.Add(id, c); err != nil {
			return err
		}
		if _, wanted := s.channels.Get(id); wanted {
			s.wanted = append(s.wanted, strconv.FormatInt(id, 10))
		}
	}
	return rows.Err()
}

func (s *scanner) readMessages(ctx context.Context, db *sql.DB) error {
	// length() does not load a blob. In a cut file each is loaded, to see that it is whole.
	load := "topic_id IN (" + strings.Join(s.wanted, ",") + ")"
	if s.cut {
		load = "1"
	}
	rows, err := db.QueryContext(ctx, fmt.Sprintf(`SELECT topic_id, timestamp, length(data),
		CASE WHEN %s AND length(data) <= %d THEN data END FROM messages ORDER BY rowid`, load, raw.MaxMessage))
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var id, logTime int64
		var size sql.NullInt64
		var data sql.RawBytes
		if err := rows.Scan(&id, &logTime, &size, &data); err != nil {
			return err
		}
		channel, wanted := s.channels.Get(id)
		switch {
		case channel == nil:
			return fmt.Errorf("a message is on topic %d, which nothing defines", id)
		case !wanted:
			data = nil
		case size.Int64 > raw.MaxMessage:
			return fmt.Errorf("a message on %q has %d bytes, %w of %d MiB", channel.Topic, size.Int64, raw.ErrLimit, raw.MaxMessage>>20)
		}
		s.count++
		if s.stopped = s.channels.Visitor.Message(raw.Message{Channel: channel, LogTime: time.Duration(logTime), Data: data}); s.stopped != nil {
			return s.stopped
		}
	}
	return rows.Err()
}
