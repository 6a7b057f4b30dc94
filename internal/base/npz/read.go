// Package npz reads and writes the numeric arrays of NumPy's .npz archives.
// It trusts no size that a file declares.
package npz

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
)

const (
	maxHeaderBytes  = 4000
	maxDeflateRatio = 1032 // no deflate stream expands by more
	chunkValues     = 1 << 13
)

// Float is the type of an array in memory, whatever its type in the file.
type Float interface{ float32 | float64 }

// Array holds values in row-major order.
type Array[T Float] struct {
	Shape []int
	Data  []T
}

// Archive is an open .npz file. Its arrays are read only when asked for.
type Archive struct {
	files map[string]*zip.File
	order []string
}

// Load hands the file at path to read, and names the file in any error.
func Load[T any](path string, read func(io.ReaderAt, int64) (*T, error)) (*T, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: is a folder or a device, not a file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	v, err := read(f, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

// IsArchive reports whether r starts as a zip archive does.
func IsArchive(r io.ReaderAt) bool {
	return startsWith(r, "PK\x03\x04") || startsWith(r, "PK\x05\x06")
}

func startsWith(r io.ReaderAt, prefix string) bool {
	buf := make([]byte, len(prefix))
	n, _ := r.ReadAt(buf, 0) // a failed read matches nothing
	return string(buf[:n]) == prefix
}

// Open reads the archive's table of contents.
func Open(r io.ReaderAt, size int64) (*Archive, error) {
	switch {
	case size == 0:
		return nil, errors.New("the file is empty")
	case startsWith(r, string(npy.Magic[:])):
		return nil, errors.New("a single .npy array, not an .npz archive of named arrays (see numpy.savez)")
	case startsWith(r, "version https://git-lfs"):
		return nil, errors.New("a Git LFS pointer, not the file itself: run git lfs pull")
	case !IsArchive(r):
		return nil, errors.New("not an .npz archive")
	}
	z, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fmt.Errorf("the archive is cut short or damaged: %w", err)
	}
	a := &Archive{files: map[string]*zip.File{}}
	for _, f := range z.File {
		name := strings.TrimSuffix(f.Name, ".npy")
		if a.Has(name) {
			return nil, fmt.Errorf("the archive holds %q twice", name)
		}
		if f.CompressedSize64 > uint64(size) || f.UncompressedSize64/maxDeflateRatio > f.CompressedSize64 {
			return nil, fmt.Errorf("the archive is damaged: %q claims more data than the file can hold", name)
		}
		a.files[name], a.order = f, append(a.order, name)
	}
	return a, nil
}

// Has reports whether the archive holds an array of that name.
func (a *Archive) Has(name string) bool { return a.files[name] != nil }

// Names lists the arrays in sorted order.
func (a *Archive) Names() []string { return slices.Sorted(maps.Keys(a.files)) }

// InFileOrder lists the arrays in the order in which they were saved.
func (a *Archive) InFileOrder() []string { return slices.Clone(a.order) }

// Contents describes the archive in a few words, for error messages.
func (a *Archive) Contents() string {
	const shown = 8
	names := a.Names()
	if len(names) == 0 {
		return "it holds no arrays"
	}
	if len(names) > shown {
		return fmt.Sprintf("it holds %.40q and %d more", names[:shown], len(names)-shown)
	}
	return fmt.Sprintf("it holds %.40q", names)
}

// Read returns the named array of at most maxValues finite numbers.
func Read[T Float](a *Archive, name string, maxValues int) (Array[T], error) {
	if !a.Has(name) {
		return Array[T]{}, fmt.Errorf("no array %s: %s", name, a.Contents())
	}
	array, err := readFile[T](a.files[name], maxValues)
	if err != nil {
		return Array[T]{}, fmt.Errorf("array %s: %w", name, err)
	}
	return array, nil
}

func readFile[T Float](f *zip.File, maxValues int) (Array[T], error) {
	raw, err := f.Open()
	if err != nil {
		return Array[T]{}, err
	}
	defer func() { _ = raw.Close() }()
	r := bufio.NewReader(raw)
	header, err := readHeader(r)
	if err != nil {
		return Array[T]{}, err
	}
	element, err := elementOf(header.Descr.Type)
	if err != nil {
		return Array[T]{}, err
	}
	shape := header.Descr.Shape
	count, err := countValues(shape, maxValues)
	if err != nil {
		return Array[T]{}, err
	}
	if uint64(count)*uint64(element.size) > f.UncompressedSize64 {
		return Array[T]{}, fmt.Errorf("cut short: shape %v does not fit in %d bytes", shape, f.UncompressedSize64)
	}
	data := make([]T, count)
	if err := readValues(r, element, data, header); err != nil {
		return Array[T]{}, err
	}
	// The zip reader checks its checksum only on reaching the end.
	if _, err := r.ReadByte(); err == nil {
		return Array[T]{}, fmt.Errorf("more data than shape %v accounts for", shape)
	} else if !errors.Is(err, io.EOF) {
		return Array[T]{}, fmt.Errorf("damaged: %w", err)
	}
	return Array[T]{Shape: shape, Data: data}, nil
}

// readHeader shields npyio, which allocates whatever length a header declares
// and panics on a malformed one.
func readHeader(r *bufio.Reader) (header npy.Header, err error) {
	start, err := r.Peek(len(npy.Magic) + 6)
	if err != nil {
		return header, fmt.Errorf("cut short or damaged: %w", err)
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if major := start[6]; major == 1 {
		length &= math.MaxUint16
	}
	malformed := errors.New("malformed .npy header")
	if length > maxHeaderBytes {
		return header, malformed
	}
	defer func() {
		if recover() != nil {
			err = malformed
		}
	}()
	reader, err := npy.NewReader(r)
	if err != nil {
		return header, fmt.Errorf("%w: %w", malformed, err)
	}
	return reader.Header, nil
}

func countValues(shape []int, limit int) (int, error) {
	count := 1
	for _, n := range shape {
		if n <= 0 {
			return 0, fmt.Errorf("shape %v holds no values", shape)
		}
		if n > limit/count {
			return 0, fmt.Errorf("shape %v is over the limit of %d values", shape, limit)
		}
		count *= n
	}
	return count, nil
}

// element is one of NumPy's number types.
type element struct {
	size   int
	decode func([]byte) float64
}

func elementOf(descr string) (element, error) {
	descr = strings.Trim(descr, `'"`)
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(descr, ">") {
		order = binary.BigEndian
	}
	// Integers are what np.array([-20, 40]) makes of a map's bounds.
	switch strings.TrimLeft(descr, "<>=") {
	case "f4":
		return element{4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }}, nil
	case "f8":
		return element{8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }}, nil
	case "i4":
		return element{4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }}, nil
	case "i8":
		return element{8, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }}, nil
	}
	return element{}, fmt.Errorf("its type is %.40q: save it as float32 or float64", descr)
}

// readValues fills data in row-major order, a chunk at a time, so that a large
// map is never in memory twice.
func readValues[T Float](r io.Reader, e element, data []T, header npy.Header) error {
	buf := make([]byte, min(len(data), chunkValues)*e.size)
	for done := 0; done < len(data); {
		chunk := buf[:min(len(data)-done, chunkValues)*e.size]
		if _, err := io.ReadFull(r, chunk); err != nil {
			return fmt.Errorf("cut short or damaged: %w", err)
		}
		for ; len(chunk) > 0; chunk, done = chunk[e.size:], done+1 {
			i := done
			if header.Descr.Fortran {
				i = rowMajorIndex(done, header.Descr.Shape)
			}
			v := e.decode(chunk)
			if !(math.Abs(v) <= math.MaxFloat32) {
				return fmt.Errorf("value %d is %g, not a finite float32", i, v)
			}
			data[i] = T(v)
		}
	}
	return nil
}

// rowMajorIndex converts an index in Fortran's order.
func rowMajorIndex(columnMajor int, shape []int) int {
	i := 0
	for _, n := range shape {
		i = i*n + columnMajor%n
		columnMajor /= n
	}
	return i
}
