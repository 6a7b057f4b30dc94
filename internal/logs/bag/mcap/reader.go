package mcap

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"dmdmpc/internal/logs/bag/raw"
)

const (
	maxRecord     = 1 << 36   // bytes; no recorder holds such a chunk in memory
	maxAttachment = 320 << 20 // bytes, if wanted; above the largest map
	// openEnded is the length that a streaming writer gives a chunk until it has finished it.
	openEnded = math.MaxUint64
)

// ErrNotMCAP is the error for a file that does not start with Magic.
var ErrNotMCAP = errors.New("not an MCAP file")

var errCRC = errors.New("its checksum fails")

// Records hands visit every record of a file but the chunks themselves and
// their message indexes. It reads from front to back and so needs no index.
//
// A Message or an Attachment has its Data only if wanted says so. A Message,
// and the Data of a Schema, are valid during the call only. The error is
// visit's own, one that raw.Survives after all records, or a refusal.
func Records(file io.ReaderAt, size int64, wanted func(Record) bool, visit func(Record) error) error {
	size, err := raw.Written(file, size)
	if err != nil {
		return err
	}
	tail := make([]byte, len(Magic))
	_, _ = file.ReadAt(tail, max(0, size-int64(len(Magic)))) // a failure shows again below
	r := reader{at: file, wanted: wanted, visit: visit, size: size, finished: size > int64(len(Magic)) && string(tail) == Magic}
	r.file.Reset(io.NewSectionReader(file, 0, size))
	if head, _ := r.file.Take(int64(len(Magic))); string(head) != Magic {
		return ErrNotMCAP
	}
	for !r.done {
		offset := r.file.Pos
		switch err := r.next(); {
		case r.stopped != nil:
			return r.stopped
		case r.whole && (errors.Is(err, raw.ErrLimit) || errors.Is(err, raw.ErrCompression)):
			return fmt.Errorf("at byte %d: %w", offset, err)
		case err != nil && !r.recover(err, offset):
			return cmp.Or(r.stopped, r.damage.Err(r.anyMessage, raw.Verdict(err, offset, r.finished, r.anyMessage)))
		}
	}
	if r.altered && r.damage.Places == 0 {
		return raw.ErrChecksum
	}
	return r.damage.Err(r.anyMessage, nil)
}

type reader struct {
	wanted func(Record) bool
	visit  func(Record) error

	at       io.ReaderAt
	file     raw.Input
	chunk    raw.ChunkReader
	damage   raw.Damage
	whole    bool // the record being read ends within the file
	message  Message
	size     int64
	finished bool // the file ends with the magic

	anyMessage, altered, done bool
	stopped                   error // by visit
}

func (r *reader) emit(record Record) error {
	r.stopped = r.visit(record)
	return r.stopped
}

func readPrefix(in *raw.Input) (op uint8, length uint64, err error) {
	p, err := in.Take(prefixSize)
	if err != nil {
		return 0, 0, err
	}
	if p[0] == 0 {
		return 0, 0, errors.New("a record has the opcode 0")
	}
	return p[0], binary.LittleEndian.Uint64(p[1:]), nil
}

func checkLength(length uint64, room int64) error {
	if room < 0 || length > uint64(room) {
		return fmt.Errorf("%w: it claims %d bytes where at most %d fit", raw.ErrLength, length, max(room, 0))
	}
	return nil
}

// next reads one record at the top level of the file.
func (r *reader) next() error {
	crc := r.file.CRC
	r.whole = false
	op, length, err := readPrefix(&r.file)
	if err != nil {
		return err
	}
	r.whole = length <= uint64(r.size-r.file.Pos)
	room := int64(maxRecord)
	if r.finished {
		room = r.size - r.file.Pos
	} else if op == opChunk && length == openEnded {
		return r.readChunk(maxRecord, true)
	}
	if err := checkLength(length, room); err != nil {
		return err
	}
	switch op {
	case opChunk:
		return r.readChunk(int64(length), false)
	case opAttachment:
		return r.readAttachment(int64(length))
	}
	record, err := r.read(&r.file, op, int64(length))
	if end, ok := record.(*DataEnd); ok {
		r.altered = end.DataSectionCRC != 0 && end.DataSectionCRC != crc
	}
	r.done = op == opFooter
	return err
}

// read reads and emits a record that may stand inside a chunk or outside.
func (r *reader) read(in *raw.Input, op uint8, length int64) (Record, error) {
	if op == opMessage {
		return &r.message, r.readMessage(in, length)
	}
	record := smallRecord(op)
	if record == nil {
		return nil, in.Skip(length)
	}
	if err := decode(in, length, record); err != nil {
		return nil, err
	}
	return record, r.emit(record)
}

// decode takes n bytes, and ignores any after the record's known fields.
func decode(in *raw.Input, n int64, record Record) error {
	p, err := in.Take(n)
	if err != nil {
		return err
	}
	c := codec{buf: p, decoding: true}
	record.code(&c)
	return c.err
}

func (r *reader) readMessage(in *raw.Input, length int64) error {
	m := &r.message
	m.Data = nil
	err := decode(in, min(length, messageHeadSize), m)
	if err != nil {
		return err
	}
	if r.wanted(m) {
		m.Data, err = in.Take(length - messageHeadSize)
	} else {
		err = in.Skip(length - messageHeadSize)
	}
	if err != nil {
		return err
	}
	r.anyMessage = true
	return r.emit(m)
}

// readHead reads the head of a chunk or an attachment: fixed bytes, some strings and a length.
func (r *reader) readHead(record Record, fixed int64, strings int, length int64) ([]byte, error) {
	const maxString = 64 << 10
	var head bytes.Buffer
	err := r.file.CopyTo(&head, fixed)
	for range strings {
		if err = errors.Join(err, r.file.CopyTo(&head, 4)); err != nil {
			return nil, err
		}
		n := binary.LittleEndian.Uint32(head.Bytes()[head.Len()-4:])
		if err := checkLength(uint64(n), min(maxString, length-int64(head.Len()))); err != nil {
			return nil, err
		}
		err = r.file.CopyTo(&head, int64(n))
	}
	if err := errors.Join(err, r.file.CopyTo(&head, 8)); err != nil {
		return nil, err
	}
	record.code(&codec{buf: head.Bytes(), decoding: true})
	return head.Bytes(), nil
}

func (r *reader) readAttachment(length int64) error {
	const fixedSize, crcSize = 16, 4
	end := r.file.Pos + length
	var a Attachment
	head, err := r.readHead(&a, fixedSize, 2, length)
	if err != nil {
		return err
	}
	if err := checkLength(a.size, end-r.file.Pos-crcSize); err != nil {
		return err
	}
	if r.wanted(&a) {
		if err := r.readAttachmentData(&a, head); err != nil {
			return err
		}
	}
	if err := r.file.Skip(end - r.file.Pos); err != nil {
		return err
	}
	return r.emit(&a)
}

func (r *reader) readAttachmentData(a *Attachment, head []byte) error {
	if a.size > maxAttachment {
		return fmt.Errorf("an attachment of %d MiB is %w of %d MiB", a.size>>20, raw.ErrLimit, maxAttachment>>20)
	}
	var data bytes.Buffer
	if err := r.file.CopyTo(&data, int64(a.size)); err != nil {
		return err
	}
	a.Data = data.Bytes()
	p, err := r.file.Take(4)
	if err != nil {
		return err
	}
	if crc := binary.LittleEndian.Uint32(p); crc != 0 && crc != attachmentCRC(head, a.Data) {
		return fmt.Errorf("the attachment %.60q is corrupt: %w", a.Name, errCRC)
	}
	return nil
}

func attachmentCRC(head, data []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(head), crc32.IEEETable, data)
}
