package npz

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"os"
)

// Spool gathers arrays a row at a time, in temporary files, so that they may outgrow the memory.
type Spool struct {
	arrays []*spooled
	buf    []byte
}

type spooled struct {
	name  string
	shape []int // the number of rows comes first
	size  int   // of an element, in bytes
	file  *os.File
	out   *bufio.Writer
}

// Declare adds an array with no rows yet, each of which will have that shape. It does nothing if the array exists.
func Declare[T Float](s *Spool, name string, shape ...int) error {
	_, err := s.array(name, binary.Size(T(0)), shape)
	return err
}

func (s *Spool) array(name string, size int, shape []int) (*spooled, error) {
	for _, a := range s.arrays {
		if a.name == name {
			return a, nil
		}
	}
	file, err := os.CreateTemp("", "dmdmpc-*")
	if err != nil {
		return nil, err
	}
	a := &spooled{name, append([]int{0}, shape...), size, file, bufio.NewWriter(file)}
	s.arrays = append(s.arrays, a)
	return a, os.Remove(file.Name()) // so that a crash leaves nothing behind
}

// Append adds a row to an array. All its rows have one type and one shape.
func Append[T Float](s *Spool, name string, row []T, shape ...int) error {
	a, err := s.array(name, binary.Size(T(0)), shape)
	if err != nil {
		return err
	}
	if s.buf, err = binary.Append(s.buf[:0], binary.LittleEndian, row); err != nil {
		return err
	}
	a.shape[0]++
	_, err = a.out.Write(s.buf)
	return err
}

// Write writes an archive that is not compressed.
func (s *Spool) Write(w io.Writer) error {
	z := zip.NewWriter(w)
	for _, a := range s.arrays {
		entry, err := z.CreateHeader(&zip.FileHeader{Name: a.name + ".npy"})
		if err != nil {
			return err
		}
		if err := a.copyTo(entry); err != nil {
			return err
		}
	}
	return z.Close()
}

func (a *spooled) copyTo(w io.Writer) error {
	if err := a.out.Flush(); err != nil {
		return err
	}
	if _, err := w.Write(arrayHeader(a.size, a.shape)); err != nil {
		return err
	}
	const toTheEnd = 1 << 62
	_, err := io.Copy(w, io.NewSectionReader(a.file, 0, toTheEnd))
	return err
}

// Close drops the rows.
func (s *Spool) Close() (err error) {
	for _, a := range s.arrays {
		err = errors.Join(err, a.file.Close())
	}
	s.arrays = nil
	return err
}
