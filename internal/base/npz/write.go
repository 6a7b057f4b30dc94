package npz

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
)

// Entry is an array to write, with its name.
type Entry[T Float] struct {
	name  string
	array Array[T]
	text  string // takes the place of the array
}

// NewEntry names an array of the given shape. Nil data stands for zeros.
func NewEntry[T Float](name string, data []T, shape ...int) Entry[T] {
	return Entry[T]{name: name, array: Array[T]{Shape: shape, Data: data}}
}

// Write writes a deflated archive. The same arrays give the same bytes.
//
// It keeps to the oldest forms, a version 1.0 header and sizes ahead of the
// data, for readers that walk the file from its start.
func Write[T Float](w io.Writer, entries ...Entry[T]) error {
	z := zip.NewWriter(w)
	for _, e := range entries {
		if err := writeEntry(z, e); err != nil {
			return fmt.Errorf("array %s: %w", e.name, err)
		}
	}
	return z.Close()
}

func writeEntry[T Float](z *zip.Writer, e Entry[T]) error {
	var packed bytes.Buffer
	deflater, err := flate.NewWriter(&packed, flate.BestSpeed)
	if err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	size, err := e.write(io.MultiWriter(deflater, sum))
	if err != nil {
		return err
	}
	if err := deflater.Close(); err != nil {
		return err
	}
	const zipVersion, firstOfJanuary1980 = 20, 1<<5 | 1
	w, err := z.CreateRaw(&zip.FileHeader{
		Name: e.name + ".npy", Method: zip.Deflate, CRC32: sum.Sum32(),
		CreatorVersion: zipVersion, ReaderVersion: zipVersion,
		ModifiedDate:     firstOfJanuary1980, //nolint:staticcheck // CreateRaw ignores Modified
		CompressedSize64: uint64(packed.Len()), UncompressedSize64: uint64(size),
	})
	if err != nil {
		return err
	}
	_, err = packed.WriteTo(w)
	return err
}

// write writes one .npy file and returns its size in bytes.
func (e Entry[T]) write(w io.Writer) (int, error) {
	if e.text != "" {
		return writeText(w, e.text)
	}
	return writeArray(w, e.array)
}

func npyHeader(descr, shape string) []byte {
	const alignment, preamble = 64, 10
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, shape)
	text += strings.Repeat(" ", alignment-1-(preamble+len(text))%alignment) + "\n"
	return slices.Concat(npy.Magic[:], []byte{1, 0}, binary.LittleEndian.AppendUint16(nil, uint16(len(text))), []byte(text))
}

func writeArray[T Float](w io.Writer, a Array[T]) (int, error) {
	count := 1
	for _, n := range a.Shape {
		count *= n
	}
	if a.Data != nil && len(a.Data) != count {
		return 0, fmt.Errorf("%d values do not fill shape %v", len(a.Data), a.Shape)
	}
	elementSize := binary.Size(T(0))
	header := arrayHeader(elementSize, a.Shape)
	if _, err := w.Write(header); err != nil {
		return 0, err
	}
	buf := make([]byte, chunkValues*elementSize)
	for done := 0; done < count; done += chunkValues {
		n := min(chunkValues, count-done)
		if a.Data != nil {
			if _, err := binary.Encode(buf, binary.LittleEndian, a.Data[done:done+n]); err != nil {
				return 0, err
			}
		}
		if _, err := w.Write(buf[:n*elementSize]); err != nil {
			return 0, err
		}
	}
	return len(header) + count*elementSize, nil
}

// arrayHeader returns the start of a .npy file of floats.
func arrayHeader(elementSize int, shape []int) []byte {
	const alignment, preamble = 64, 10
	var sizes strings.Builder
	for _, n := range shape {
		fmt.Fprintf(&sizes, "%d,", n)
	}
	text := fmt.Sprintf("{'descr': '<f%d', 'fortran_order': False, 'shape': (%s), }", elementSize, sizes.String())
	text += strings.Repeat(" ", alignment-1-(preamble+len(text))%alignment) + "\n"
	return slices.Concat(npy.Magic[:], []byte{1, 0}, binary.LittleEndian.AppendUint16(nil, uint16(len(text))), []byte(text))
}
