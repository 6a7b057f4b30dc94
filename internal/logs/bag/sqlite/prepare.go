package sqlite

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"dmdmpc/internal/logs/bag/raw"
)

// A source is a database in a state that SQLite can open.
type source struct {
	path      string
	scratch   string // the folder of a copy, if one was needed
	journaled bool   // a journal beside it has yet to be applied
	cut       bool
}

func (s source) remove() {
	if s.scratch != "" {
		_ = os.RemoveAll(s.scratch)
	}
}

// prepare uses a database in place if its recorder closed it. Otherwise it makes
// a copy, since applying a journal writes, and half a page would read as zeros.
func prepare(ctx context.Context, path string) (source, error) {
	s := source{path: path}
	whole, err := s.measure()
	if err != nil {
		return s, err
	}
	parts := map[string]int64{"": whole}
	for _, suffix := range []string{"-wal", "-journal"} {
		if info, err := os.Stat(path + suffix); err == nil && info.Size() > 0 {
			parts[suffix], s.journaled, s.cut = math.MaxInt64, true, false
		}
	}
	if !s.journaled && !s.cut {
		return s, nil
	}
	if s.scratch, err = os.MkdirTemp("", "dmdmpc-"); err != nil {
		return s, err
	}
	s.path = filepath.Join(s.scratch, "bag.db3")
	for suffix, size := range parts {
		if err := copyFile(ctx, s.path+suffix, path+suffix, size); err != nil {
			s.remove()
			return s, fmt.Errorf("cannot copy the unfinished database for recovery: %w", err)
		}
	}
	return s, nil
}

// measure returns the size of the file's whole pages, and notes whether the header counts more.
func (s *source) measure() (int64, error) {
	file, err := os.Open(s.path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	var header [32]byte
	if _, err := io.ReadFull(file, header[:]); err != nil {
		return 0, fmt.Errorf("%w within its header", raw.ErrCut)
	}
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, err
	}
	pageSize := int64(binary.BigEndian.Uint16(header[16:]))
	if pageSize == 1 {
		pageSize = 1 << 16
	}
	if pageSize < 512 || pageSize&(pageSize-1) != 0 {
		return 0, fmt.Errorf("damaged: %w: the page size is %d", raw.ErrLength, pageSize)
	}
	s.cut = size%pageSize != 0 || size/pageSize < int64(binary.BigEndian.Uint32(header[28:]))
	return size - size%pageSize, nil
}

func copyFile(ctx context.Context, to, from string, size int64) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = raw.Copy(ctx, out, in, size)
	return errors.Join(err, out.Close())
}
