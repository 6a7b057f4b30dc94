package raw

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxChunk bounds a chunk's bytes once unpacked, and so the time that one can take.
const MaxChunk = 1 << 30

// A Chunk is a batch of records within a file.
type Chunk struct {
	Stored      *io.SectionReader
	Compression string
	Size        int64 // unpacked
}

// ChunkReader reads chunks, and reuses its buffers.
type ChunkReader struct {
	Input // of the open chunk's records

	inflater Inflater
	kept     bytes.Buffer
}

// Open starts on the records of a chunk, with no check.
func (r *ChunkReader) Open(c Chunk) error { return r.open(c, io.Discard) }

func (r *ChunkReader) open(c Chunk, keep io.Writer) error {
	records, err := r.inflater.Open(c.Compression, io.NewSectionReader(c.Stored, 0, c.Stored.Size()))
	if err == nil {
		r.Reset(io.TeeReader(records, keep))
	}
	return err
}

// OpenSound starts on the records of a chunk only if check can read through all
// of them, so that no message of a damaged chunk is ever handed out.
func (r *ChunkReader) OpenSound(c Chunk, check func() error) error {
	const mostKept = 8 << 20 // bytes; a larger chunk is unpacked twice
	if c.Size > MaxChunk {
		return fmt.Errorf("a chunk unpacks to %d MiB, %w of %d MiB (or its length field is false)", c.Size>>20, ErrLimit, MaxChunk>>20)
	}
	r.kept.Reset()
	keep := io.Writer(&r.kept)
	if c.Size > mostKept {
		keep = io.Discard
	}
	if err := r.open(c, keep); err != nil {
		return err
	}
	if err := check(); err != nil {
		return err
	}
	// Reaching the end of the stream also makes the decompressor verify its checksum.
	if err := r.Skip(1); err == nil {
		return fmt.Errorf("%w: a chunk holds more than the %d bytes that it claims", ErrLength, c.Size)
	} else if !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	if c.Size > mostKept {
		return r.Open(c)
	}
	r.Reset(&r.kept)
	return nil
}

// Damage keeps account of the parts of a file that are passed over.
type Damage struct {
	Places int
	bytes  int64
	first  error
}

// Add notes a fault in the record at offset, which costs all up to next.
func (d *Damage) Add(fault error, offset, next int64) {
	if d.Places++; d.first == nil {
		d.first = Verdict(fault, offset, true, true)
	}
	d.bytes += next - offset
}

// FindChunk returns the offset of the next chunk, or size if there is none. startsChunk is given at least 64 bytes.
func FindChunk(file io.ReaderAt, from, size int64, startsChunk func([]byte) bool) int64 {
	const block, chunkHead = 64 << 10, 64
	buffer := make([]byte, block+chunkHead)
	for ; from < size; from += block {
		n, _ := file.ReadAt(buffer, from) // what cannot be read is passed over too
		for i := 0; i < block && i+chunkHead <= n; i++ {
			if startsChunk(buffer[i:n]) {
				return from + int64(i)
			}
		}
	}
	return size
}

// Err adds the damage to the reason why a scan ended, which may be nil. Damage
// is ErrSkipped in a file that has messages left, and otherwise a refusal.
func (d *Damage) Err(anyMessage bool, end error) error {
	switch {
	case d.first == nil || end != nil && !Survives(end):
		return end
	case !anyMessage:
		return d.first
	}
	err := fmt.Errorf("%w (%d, of %d bytes in all); the first is %s", ErrSkipped, d.Places, d.bytes, d.first.Error())
	if end != nil {
		err = fmt.Errorf("%w; %w", err, end)
	}
	return err
}
