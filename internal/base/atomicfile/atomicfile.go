// Package atomicfile writes a file so that it is either whole or untouched.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// ErrReadOnly marks a file that its owner has protected. A rename would replace it all the same.
var ErrReadOnly = errors.New("the file is read-only")

// File is an output that takes its name only when it is closed with no failure.
type File struct {
	path    string
	w       *bufio.Writer
	file    *os.File
	pending *renameio.PendingFile // nil for a device or a pipe
}

// Create starts a file. A symbolic link is followed, and a device or a pipe such
// as /dev/stdout is written in place. Close or Discard must follow.
func Create(path string) (*File, error) {
	f := &File{path: path}
	var err error
	switch old, _ := os.Stat(path); {
	case old != nil && !old.Mode().IsRegular():
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	case old != nil && old.Mode().Perm()&0o222 == 0:
		err = ErrReadOnly
	default:
		target := follow(path)
		folder, _ := filepath.Split(target)
		f.pending, err = renameio.NewPendingFile(target, renameio.WithTempDir(folder+"."), renameio.WithPermissions(0o666), renameio.WithExistingPermissions())
		if err == nil {
			f.file = f.pending.File
		}
	}
	if err != nil {
		return nil, failure(path, err)
	}
	f.w = bufio.NewWriterSize(f.file, 64<<10)
	return f, nil
}

// follow returns what a link points to, which need not exist yet.
func follow(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	target, err := os.Readlink(path)
	if err != nil {
		return path
	} else if filepath.IsAbs(target) {
		return target
	}
	folder, _ := filepath.Split(path)
	return folder + target
}

// Write repeats its first error, and so does Close.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.w.Write(p)
	return n, failure(f.path, err)
}

// Close puts the file in place. If anything has failed, an existing file keeps its content.
func (f *File) Close() error {
	defer f.Discard()
	err := f.w.Flush()
	if err == nil && f.pending != nil {
		err = f.pending.CloseAtomicallyReplace()
	}
	return failure(f.path, err)
}

// Discard drops what was written. After Close it does nothing.
func (f *File) Discard() {
	if f.pending != nil {
		_ = f.pending.Cleanup()
	} else {
		_ = f.file.Close()
	}
}

// Write replaces the file at path with what fill writes, as Create and Close do.
// An error of fill's own is returned as it is.
func Write(path string, fill func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := fill(f); err != nil {
		return err
	}
	return f.Close()
}

// Check reports whether Write could create path, so that a long job can refuse
// a bad destination before it starts.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // opening a pipe would wait for its reader
	}
	f, err := Create(path)
	if err == nil {
		f.Discard()
	}
	return err
}

// failure names the user's path instead of the temporary file.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
