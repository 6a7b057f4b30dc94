// Package atomicfile writes a file so that it is either whole or untouched.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes. If anything fails, an
// existing file keeps its content. A symbolic link is followed, and a device
// or pipe such as /dev/stdout is written in place. An error of fill's own is
// returned as it is.
func Write(path string, fill func(io.Writer) error) error {
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(target)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return writeInPlace(path, fill)
	}

	temp := temporaryBeside(target)
	file, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return failure(path, err)
	}
	defer os.Remove(temp)
	defer file.Close()
	if exists {
		_ = file.Chmod(old.Mode().Perm()) // FAT has no modes, and that must not lose the file.
	}
	if err := buffered(path, file, fill); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return failure(path, err)
	}
	if err := file.Close(); err != nil {
		return failure(path, err)
	}
	return failure(path, os.Rename(temp, target))
}

// Check reports whether Write could create path, so that a long job can refuse
// a bad destination before it starts.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		if info.IsDir() {
			return fmt.Errorf("cannot write %s: is a directory", path)
		}
		return nil
	}
	temp := temporaryBeside(path)
	if err := os.WriteFile(temp, nil, 0o600); err != nil {
		return failure(path, err)
	}
	return failure(path, os.Remove(temp))
}

func temporaryBeside(path string) string {
	return filepath.Join(filepath.Dir(path), ".dmdmpc-"+rand.Text()+".tmp")
}

func writeInPlace(path string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return failure(path, err)
	}
	defer file.Close()
	return buffered(path, file, fill)
}

func buffered(path string, file *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(file, 64<<10)
	err := fill(w)
	// A bufio.Writer repeats its first error, which tells a full disk from fill's own failure.
	if flushErr := w.Flush(); flushErr != nil {
		return failure(path, flushErr)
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
