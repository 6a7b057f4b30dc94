// Package bagtest writes bags for tests. Its plain MCAP, ROS 1 and sqlite3
// writers follow the specifications, and share no code with the readers.
package bagtest

import (
	"bufio"
	"bytes"
	"database/sql"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pierrec/lz4/v4"
	_ "modernc.org/sqlite" // registers the driver

	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/logs/bag/raw"
	"dmdmpc/msgs"
)

// Message is a message with all that a bag says about it.
type Message struct {
	Topic, Type, Definition string
	LogTime                 time.Duration
	Data                    []byte
}

// Of serializes a ROS 2 message.
func Of(topic string, logTime time.Duration, m msgs.Message) Message {
	return Message{Topic: topic, Type: m.TypeName(), LogTime: logTime, Data: msgs.Append(nil, m)}
}

// A Format writes messages to a new file.
type Format func(tb testing.TB, path string, messages iter.Seq[Message])

// Formats holds every format by name.
var Formats = map[string]Format{
	"mcap-zstd": MCAP, "mcap-unchunked": plainMCAP("none"), "mcap-plain": plainMCAP(""), "mcap-lz4": plainMCAP("lz4"),
	"ros1": ROS1, "ros1-lz4": ros1Bag("lz4"), "sqlite3": SQLite,
}

// Write writes a bag in a temporary folder and returns its path.
func Write(tb testing.TB, format Format, messages ...Message) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "bag")
	format(tb, path, slices.Values(messages))
	return path
}

// Bytes returns the content of a bag.
func Bytes(tb testing.TB, format Format, messages ...Message) []byte {
	tb.Helper()
	data, err := os.ReadFile(Write(tb, format, messages...))
	must(tb, err)
	return data
}

// Seed gives a fuzz target a small bag in each of the formats.
func Seed(f *testing.F, formats ...string) {
	f.Helper()
	for _, name := range formats {
		f.Add(Bytes(f, Formats[name], Of("/a", 1, &msgs.Runstop{Sender: "x"}), Of("/b", 2, new(msgs.Clock)), Of("/a", 3, new(msgs.Runstop))))
	}
}

// Strict is a raw.Visitor that wants everything, and checks what a reader promises.
type Strict struct {
	TB    testing.TB
	known []*raw.Channel
}

// Channel implements raw.Visitor.
func (s *Strict) Channel(c *raw.Channel) bool {
	s.known = append(s.known, c)
	return true
}

// Message implements raw.Visitor.
func (s *Strict) Message(m raw.Message) error {
	if !slices.Contains(s.known, m.Channel) || len(m.Data) > raw.MaxMessage {
		s.TB.Fatalf("a message of %d bytes on the channel %v", len(m.Data), m.Channel)
	}
	return nil
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func create(tb testing.TB, path string, fill func(*bufio.Writer)) {
	tb.Helper()
	file, err := os.Create(path)
	must(tb, err)
	w := bufio.NewWriter(file)
	fill(w)
	must(tb, w.Flush())
	must(tb, file.Close())
}

// numbering gives each topic a number from 1.
type numbering map[string]int

func (n numbering) of(m Message) (id int, isNew bool) {
	key := m.Topic + " " + m.Type
	if isNew = n[key] == 0; isNew {
		n[key] = len(n) + 1
	}
	return n[key], isNew
}

const messagesPerChunk = 4

// batches groups messages into chunks.
func batches(messages iter.Seq[Message], write func([]Message)) {
	var batch []Message
	for m := range messages {
		if batch = append(batch, m); len(batch) == messagesPerChunk {
			write(batch)
			batch = nil
		}
	}
	if batch != nil {
		write(batch)
	}
}

func compress(tb testing.TB, compression string, data []byte) []byte {
	tb.Helper()
	if compression != "lz4" {
		return data
	}
	var packed bytes.Buffer
	w := lz4.NewWriter(&packed)
	must(tb, w.Apply(lz4.BlockSizeOption(lz4.Block64Kb)))
	_, err := w.Write(data)
	must(tb, err)
	must(tb, w.Close())
	return packed.Bytes()
}

// MCAP is the project's own writer, with zstd and an index.
func MCAP(tb testing.TB, path string, messages iter.Seq[Message]) {
	tb.Helper()
	create(tb, path, func(out *bufio.Writer) {
		w, ids := mcap.NewWriter(out), numbering{}
		batches(messages, func(batch []Message) {
			for _, m := range batch {
				id, isNew := ids.of(m)
				if isNew {
					w.Channel(m.Topic, m.Type, m.Definition)
				}
				w.Message(uint16(id), m.LogTime, m.Data)
			}
			must(tb, w.Flush())
		})
		must(tb, w.Close())
	})
}

// SQLite writes rosbag2's tables.
func SQLite(tb testing.TB, path string, messages iter.Seq[Message]) {
	tb.Helper()
	must(tb, OpenSQLite(tb, path, "OFF", messages).Close())
}

// OpenSQLite leaves the database open, as a recorder that is still running does.
func OpenSQLite(tb testing.TB, path, journal string, messages iter.Seq[Message]) *sql.DB {
	tb.Helper()
	db, err := sql.Open("sqlite", path+"?_pragma=synchronous(OFF)&_pragma=journal_mode("+journal+")")
	must(tb, err)
	tx, err := db.Begin()
	must(tb, err)
	_, err = tx.Exec(`CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
		CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
		CREATE INDEX by_time ON messages(timestamp)`)
	must(tb, err)
	ids := numbering{}
	for m := range messages {
		id, isNew := ids.of(m)
		if isNew {
			_, err = tx.Exec(`INSERT INTO topics VALUES (?, ?, ?, 'cdr')`, id, m.Topic, m.Type)
			must(tb, err)
		}
		_, err = tx.Exec(`INSERT INTO messages VALUES (NULL, ?, ?, ?)`, id, int64(m.LogTime), m.Data)
		must(tb, err)
	}
	must(tb, tx.Commit())
	return db
}
