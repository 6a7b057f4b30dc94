// Package ros1 reads ROS 1 bags of format 2.0, as specified at
// https://wiki.ros.org/Bags/Format/2.0, and the messages in them.
package ros1

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"dmdmpc/internal/logs/bag/raw"
)

// Magic starts every bag.
const Magic = "#ROSBAG V2.0\n"

const (
	opMessage    = 2
	opBagHeader  = 3
	opChunk      = 5
	opChunkInfo  = 6
	opConnection = 7

	maxData = 1 << 30 // bytes; ROS 1 itself drops a larger message
)

// Scan hands v the connections and messages of a bag. It reads from front to
// back and so needs no index. The error is v's own, one that raw.Survives, or a refusal.
func Scan(file io.ReaderAt, size int64, v raw.Visitor) error {
	size, err := raw.Written(file, size)
	if err != nil {
		return err
	}
	s := scanner{at: file, channels: raw.Channels{Visitor: v}, size: size}
	s.file.Reset(io.NewSectionReader(file, 0, size))
	if head, _ := s.file.Take(int64(len(Magic))); string(head) != Magic {
		return errors.New("not a ROS 1 bag of format 2.0")
	}
	for s.file.Pos < size {
		offset := s.file.Pos
		// The index is written last. Where it exists, all before it must be sound.
		finished := offset < s.index && s.index <= size
		end := offset + 2*maxData
		if finished {
			end = s.index
		}
		switch err := s.next(&s.file, end); {
		case s.stopped != nil:
			return s.stopped
		case finished && (errors.Is(err, raw.ErrLimit) || errors.Is(err, raw.ErrCompression)):
			return fmt.Errorf("at byte %d: %w", offset, err)
		case err != nil && !s.recover(err, offset, finished):
			return s.damage.Err(s.anyMessage, raw.Verdict(err, offset, finished, s.anyMessage))
		}
	}
	if s.index == 0 || s.index > size || s.unindexed > 0 {
		return s.damage.Err(s.anyMessage, fmt.Errorf("%w before the end of its index", raw.ErrCut))
	}
	return s.damage.Err(s.anyMessage, nil)
}

type scanner struct {
	channels   raw.Channels
	at         io.ReaderAt
	file       raw.Input
	chunk      raw.ChunkReader
	damage     raw.Damage
	checking   bool // records are only passed over
	size       int64
	index      int64  // where the index starts; 0 until the recorder closes the bag
	unindexed  int64  // chunks whose entry in the index is still to come
	header     header // of the latest record
	anyMessage bool
	stopped    error
}

// header holds a record's name=value fields.
type header []byte

func (h header) get(name string) []byte {
	for len(h) >= 4 {
		n := int64(binary.LittleEndian.Uint32(h))
		if n > int64(len(h)-4) {
			break
		}
		if key, value, _ := bytes.Cut(h[4:4+n], []byte("=")); string(key) == name {
			return value
		}
		h = h[4+n:]
	}
	return nil
}

func (h header) text(name string) string { return string(h.get(name)) }

func (h header) number(name string, size int) (uint64, error) {
	value := h.get(name)
	if len(value) != size {
		return 0, fmt.Errorf("a record lacks its %q field", name)
	}
	var word [8]byte
	copy(word[:], value)
	return binary.LittleEndian.Uint64(word[:]), nil
}

func readLength(in *raw.Input, end int64) (int64, error) {
	p, err := in.Take(4)
	if err != nil {
		return 0, err
	}
	n := int64(binary.LittleEndian.Uint32(p))
	if room := min(end-in.Pos, maxData); n > room {
		return 0, fmt.Errorf("%w: it claims %d bytes where at most %d fit", raw.ErrLength, n, max(room, 0))
	}
	return n, nil
}

// next reads one record, which must not reach past end.
func (s *scanner) next(in *raw.Input, end int64) error {
	n, err := readLength(in, end)
	if err != nil {
		return err
	}
	fields, err := in.Take(n)
	if err != nil {
		return err
	}
	s.header = append(s.header[:0], fields...)
	h := s.header
	op, err := h.number("op", 1)
	if err != nil {
		return err
	}
	if n, err = readLength(in, end); err != nil {
		return err
	}
	switch {
	case s.checking:
	case op == opMessage:
		return s.readMessage(in, h, n)
	case op == opConnection:
		return s.readConnection(in, h, n)
	case op == opChunk && in == &s.file:
		return s.readChunk(h, n)
	case op == opBagHeader:
		err = s.readBagHeader(h)
	case op == opChunkInfo:
		s.unindexed--
	}
	return errors.Join(err, in.Skip(n))
}

func (s *scanner) readBagHeader(h header) error {
	if name := h.text("encryptor"); name != "" && name != "rosbag/NoEncryptor" {
		s.stopped = errors.New("the bag is encrypted; run rosbag decrypt on it first")
	}
	index, indexErr := h.number("index_pos", 8)
	chunks, chunksErr := h.number("chunk_count", 4)
	s.index, s.unindexed = int64(index), int64(chunks)
	return errors.Join(indexErr, chunksErr)
}

func (s *scanner) readConnection(in *raw.Input, h header, n int64) error {
	id, err := h.number("conn", 4)
	if err != nil {
		return err
	}
	data, err := in.Take(n)
	if err != nil {
		return err
	}
	return s.channels.Add(int64(id), raw.Channel{
		Topic: h.text("topic"), Type: header(data).text("type"),
		Encoding: "ros1", Definition: header(data).text("message_definition"),
	})
}

func (s *scanner) readMessage(in *raw.Input, h header, n int64) error {
	id, idErr := h.number("conn", 4)
	stamp, timeErr := h.number("time", 8)
	if err := errors.Join(idErr, timeErr); err != nil {
		return err
	}
	channel, wanted := s.channels.Get(int64(id))
	if channel == nil && s.channels.Incomplete {
		return in.Skip(n)
	} else if channel == nil {
		return fmt.Errorf("a message is on connection %d, which nothing defines", id)
	}
	m := raw.Message{Channel: channel, LogTime: time.Duration(uint32(stamp))*time.Second + time.Duration(stamp>>32)}
	var err error
	if wanted {
		m.Data, err = in.Take(n)
	} else {
		err = in.Skip(n)
	}
	if err != nil {
		return err
	}
	s.anyMessage = true
	s.stopped = s.channels.Visitor.Message(m)
	return s.stopped
}
