package mcap

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"dmdmpc/internal/logs/bag/raw"
)

// chunkFixedSize covers a chunk's fields before the name of its compression.
const chunkFixedSize = 28

func (r *reader) readChunk(length int64, open bool) error {
	end := r.file.Pos + length
	var c chunk
	if _, err := r.readHead(&c, chunkFixedSize, 1, length); err != nil {
		return err
	}
	if open {
		c.size, c.storedSize = raw.MaxChunk, uint64(end-r.file.Pos)
	}
	if err := errors.Join(checkLength(c.storedSize, end-r.file.Pos), checkLength(c.size, 1<<48)); err != nil {
		return err
	}
	if c.storedSize == 0 && end > r.file.Pos {
		return fmt.Errorf("%w: a chunk claims to be empty", raw.ErrLength)
	}
	stored := io.NewSectionReader(r.at, r.file.Pos, min(int64(c.storedSize), r.size-r.file.Pos))
	content := raw.Chunk{Stored: stored, Compression: c.compression, Size: int64(c.size)}
	var err error
	if r.whole {
		err = r.chunk.OpenSound(content, func() error { return r.checkChunk(&c) })
	} else { // the file ends within it, and what is there cannot be checked
		content.Size = min(content.Size, raw.MaxChunk)
		err = r.chunk.Open(content)
	}
	if err != nil {
		return err
	}
	err = r.eachRecord(content.Size, func(op uint8, length int64) error {
		_, err := r.read(&r.chunk.Input, op, length)
		return err
	})
	if err != nil {
		return err
	}
	return r.file.Skip(end - r.file.Pos)
}

func (r *reader) checkChunk(c *chunk) error {
	err := r.eachRecord(int64(c.size), func(_ uint8, length int64) error { return r.chunk.Skip(length) })
	if err == nil && c.crc != 0 && c.crc != r.chunk.CRC {
		return fmt.Errorf("a chunk is corrupt: %w", errCRC)
	}
	return err
}

func (r *reader) eachRecord(size int64, consume func(op uint8, length int64) error) error {
	for r.chunk.Pos < size {
		op, length, err := readPrefix(&r.chunk.Input)
		if err != nil {
			return err
		}
		if err := checkLength(length, size-r.chunk.Pos); err != nil {
			return err
		}
		if err := consume(op, int64(length)); err != nil {
			return err
		}
	}
	return nil
}

// startsChunk knows a chunk by its lengths, which must agree, so it needs no index.
func startsChunk(p []byte) bool {
	if p[0] != opChunk {
		return false
	}
	var c chunk
	fields := codec{buf: p[prefixSize:], decoding: true}
	c.code(&fields)
	head := len(p) - prefixSize - len(fields.buf)
	return fields.err == nil && slices.Contains([]string{"", "zstd", "lz4"}, c.compression) &&
		c.storedSize > 0 && binary.LittleEndian.Uint64(p[1:]) == uint64(head)+c.storedSize
}

// recover passes over a fault in the record at offset, and reports whether reading can go on.
func (r *reader) recover(fault error, offset int64) bool {
	if offset == int64(len(Magic)) {
		return false
	}
	next := raw.FindChunk(r.at, offset+1, r.size, startsChunk)
	if r.done = next == r.size; r.done && !r.finished {
		return false
	}
	r.damage.Add(fault, offset, next)
	if r.emit(new(Lost)) == nil && r.damage.Places == 1 && r.finished {
		r.readSummary()
	}
	r.file.Move(r.at, next, r.size)
	return r.stopped == nil
}

// readSummary emits the schemas and channels that the summary repeats, since a skipped chunk may have defined them.
func (r *reader) readSummary() {
	const footerSize = 20
	var footer Footer
	end := max(r.size-int64(len(Magic))-footerSize, 0)
	r.file.Move(r.at, end, r.size)
	if decode(&r.file, footerSize, &footer) != nil || footer.SummaryStart == 0 || footer.SummaryStart > uint64(end) {
		return
	}
	r.file.Move(r.at, int64(footer.SummaryStart), r.size)
	for {
		op, length, err := readPrefix(&r.file)
		if err != nil || op == opFooter || length > uint64(r.size) {
			return
		}
		if op == opSchema || op == opChannel {
			_, err = r.read(&r.file, op, int64(length))
		} else {
			err = r.file.Skip(int64(length))
		}
		if err != nil {
			return
		}
	}
}

// Lost is no record of the file. It stands where a damaged part was skipped.
type Lost struct{}

func (*Lost) code(*codec) {}
