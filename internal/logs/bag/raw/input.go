package raw

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// ErrLength marks a length field that cannot be true.
var ErrLength = errors.New("a length field is false")

// Input reads a stream in bounded memory, and keeps its position and CRC-32.
// Running out of bytes is always io.ErrUnexpectedEOF.
type Input struct {
	Pos int64
	CRC uint32

	r   *bufio.Reader
	buf bytes.Buffer
}

// Reset starts on a new stream.
func (in *Input) Reset(r io.Reader) {
	if in.r == nil {
		in.r = bufio.NewReaderSize(nil, 128<<10)
	}
	in.r.Reset(r)
	in.Pos, in.CRC = 0, 0
}

// Move goes on at an offset of a file. The CRC is then of no use.
func (in *Input) Move(file io.ReaderAt, offset, size int64) {
	in.Reset(io.NewSectionReader(file, offset, size-offset))
	in.Pos = offset
}

func (in *Input) Read(p []byte) (int, error) {
	n, err := in.r.Read(p)
	in.count(p[:n])
	return n, err
}

func (in *Input) count(p []byte) {
	in.Pos += int64(len(p))
	in.CRC = crc32.Update(in.CRC, crc32.IEEETable, p)
}

// Take returns the next n bytes, which are valid until the next call. Memory
// grows with the bytes that arrive, never with n.
func (in *Input) Take(n int64) ([]byte, error) {
	if n > MaxMessage {
		return nil, fmt.Errorf("a message or record of %d bytes is %w of %d MiB (or its length field is false)", n, ErrLimit, MaxMessage>>20)
	}
	in.buf.Reset()
	err := in.CopyTo(&in.buf, n)
	return in.buf.Bytes(), err
}

// Skip passes over n bytes.
func (in *Input) Skip(n int64) error { return in.CopyTo(io.Discard, n) }

// CopyTo writes the next n bytes to w.
func (in *Input) CopyTo(w io.Writer, n int64) error {
	for n > 0 {
		// Asking for one byte first keeps a failure further on from hiding good bytes.
		if _, err := in.r.Peek(1); errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		p, _ := in.r.Peek(int(min(n, int64(in.r.Buffered()))))
		if _, err := w.Write(p); err != nil {
			return err
		}
		in.count(p)
		_, _ = in.r.Discard(len(p)) // cannot fail: they are buffered
		n -= int64(len(p))
	}
	return nil
}

// Written returns the size of a file without the run of zeros with which a file
// system fills blocks that a power loss kept from being written.
func Written(file io.ReaderAt, size int64) (int64, error) {
	const sector = 512 // a shorter run may be the end of a message
	block := make([]byte, 64<<10)
	end := size
	for end > 0 {
		p := block[:min(end, int64(len(block)))]
		if n, err := file.ReadAt(p, end-int64(len(p))); n < len(p) {
			return 0, err
		}
		zeros := len(p) - len(bytes.TrimRight(p, "\x00"))
		if end -= int64(zeros); zeros < len(p) {
			break
		}
	}
	if size-end < sector {
		return size, nil
	}
	return end, nil
}

// Inflater decompresses one stream at a time, and reuses its buffers.
type Inflater struct {
	zstd *zstd.Decoder
	lz4  *lz4.Reader
}

// ZstdMagic starts every zstd frame.
const ZstdMagic = "\x28\xb5\x2f\xfd"

// ErrCompression marks a compression that no bag format defines.
var ErrCompression = errors.New("unknown compression")

// Open returns the decompressed form of r.
func (f *Inflater) Open(compression string, r io.Reader) (io.Reader, error) {
	const maxWindow = 64 << 20
	switch compression {
	case "", "none":
		return r, nil
	case "bz2":
		return bzip2.NewReader(r), nil
	case "lz4":
		if f.lz4 == nil {
			f.lz4 = lz4.NewReader(nil)
		}
		f.lz4.Reset(r)
		return f.lz4, nil
	case "zstd":
		if f.zstd == nil {
			var err error
			// With a concurrency of one it starts no goroutine, and needs no closing.
			f.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
			if err != nil {
				return nil, err
			}
		}
		return f.zstd, f.zstd.Reset(r)
	}
	return nil, fmt.Errorf("%w %.20q", ErrCompression, compression)
}

// Verdict says what a fault at the given offset means. In a finished file it is
// damage. In an unfinished one it is where the recording stops, unless there is
// a false length before any message.
func Verdict(fault error, offset int64, finished, anyMessage bool) error {
	ended := errors.Is(fault, io.ErrUnexpectedEOF)
	switch {
	case finished && ended:
		return fmt.Errorf("damaged at byte %d: %w: the record's data end too soon", offset, ErrLength)
	case finished, errors.Is(fault, ErrCompression), (errors.Is(fault, ErrLength) || errors.Is(fault, ErrLimit)) && !anyMessage:
		return fmt.Errorf("damaged at byte %d: %w", offset, fault)
	case ended:
		return fmt.Errorf("%w in the record at byte %d", ErrCut, offset)
	}
	return fmt.Errorf("%w, and unreadable from the record at byte %d (%s)", ErrCut, offset, fault.Error())
}

// Copy copies at most limit bytes, and stops early if ctx ends.
func Copy(ctx context.Context, w io.Writer, r io.Reader, limit int64) (copied int64, err error) {
	const piece = 16 << 20
	for copied < limit && err == nil && ctx.Err() == nil {
		var n int64
		n, err = io.CopyN(w, r, min(piece, limit-copied))
		copied += n
	}
	if err == nil || errors.Is(err, io.EOF) {
		err = ctx.Err()
	}
	return copied, err
}
