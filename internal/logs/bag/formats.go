package bag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/logs/bag/raw"
	"dmdmpc/internal/logs/bag/ros1"
	"dmdmpc/internal/logs/bag/sqlite"
)

const (
	formatMCAP   = "mcap"
	formatSQLite = "sqlite3"
	formatROS1   = "ros1"
	formatZstd   = "zstd"
)

var errEmpty = errors.New("the file is empty")

// sniff tells a file's format by its first bytes, whatever its name.
func sniff(file io.ReaderAt) (string, error) {
	buf := make([]byte, 32)
	n, err := file.ReadAt(buf, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	head := string(buf[:n])
	switch {
	case strings.HasPrefix(head, mcap.Magic):
		return formatMCAP, nil
	case strings.HasPrefix(head, sqlite.Magic):
		return formatSQLite, nil
	case strings.HasPrefix(head, ros1.Magic):
		return formatROS1, nil
	case strings.HasPrefix(head, raw.ZstdMagic):
		return formatZstd, nil
	case strings.Trim(head, "\x00") == "":
		return "", errEmpty
	case strings.HasPrefix(head, "#ROS"):
		return "", errors.New("a ROS 1 bag older than format 2.0; convert it with rosbag fix")
	case strings.HasPrefix(head, "version https://git-lfs"):
		return "", errors.New("a Git LFS pointer instead of the bag; run git lfs pull")
	}
	return "", errors.New("not a bag: neither MCAP, sqlite3 nor ROS 1")
}

// scanFile visits one file and returns its format.
func scanFile(ctx context.Context, path string, v raw.Visitor) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	if format, _ := sniff(file); format == formatZstd {
		return scanCompressed(ctx, file, info.Size(), v)
	}
	return scanPlain(ctx, file, info.Size(), v)
}

func scanPlain(ctx context.Context, file *os.File, size int64, v raw.Visitor) (string, error) {
	format, err := sniff(file)
	switch format {
	case formatMCAP:
		err = mcap.Scan(stoppable{file, ctx.Err}, size, v, nil)
	case formatROS1:
		err = ros1.Scan(stoppable{file, ctx.Err}, size, v)
	case formatSQLite:
		err = sqlite.Scan(ctx, file.Name(), v)
	case formatZstd:
		err = errors.New("compressed twice")
	}
	return format, cmp.Or(ctx.Err(), err)
}

// stoppable lets Ctrl-C end a scan that is between messages, such as in a large chunk.
type stoppable struct {
	file    io.ReaderAt
	stopped func() error
}

func (s stoppable) ReadAt(p []byte, offset int64) (int, error) {
	if err := s.stopped(); err != nil {
		return 0, err
	}
	return s.file.ReadAt(p, offset)
}

// scanCompressed unpacks a file onto the disk, as rosbag2 does, because SQLite needs to seek.
func scanCompressed(ctx context.Context, file *os.File, size int64, v raw.Visitor) (string, error) {
	const slack, maxRatio = 256 << 20, 1000
	content, err := new(raw.Inflater).Open("zstd", file)
	if err != nil {
		return "", err
	}
	unpacked, err := os.CreateTemp("", "dmdmpc-")
	if err != nil {
		return "", err
	}
	defer os.Remove(unpacked.Name())
	defer unpacked.Close()

	limit := slack + maxRatio*size
	n, err := raw.Copy(ctx, unpacked, content, limit)
	cut := errors.Is(err, io.ErrUnexpectedEOF)
	switch {
	case err != nil && !cut:
		return "", fmt.Errorf("cannot unpack it: %w", err)
	case n == limit:
		return "", fmt.Errorf("it unpacks past the limit of %d times its size", maxRatio)
	}
	format, err := scanPlain(ctx, unpacked, n, v)
	if cut && (err == nil || errors.Is(err, errEmpty)) {
		err = raw.ErrCut
	}
	return format, err
}
