package costmap

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"dmdmpc/internal/base/npz"
)

// Load reads the map in the file at path. See Read.
func Load(path string) (*Map, error) { return npz.Load(path, Read) }

// Read reads a map in either of AutoRally's formats, told apart by content:
// an .npz archive of xBounds, yBounds, pixelsPerMeter and channel0, or text
// with those numbers in that order. It does not read the other channels.
func Read(r io.ReaderAt, size int64) (*Map, error) {
	if !npz.IsArchive(r) {
		return readText(r, size)
	}
	archive, err := npz.Open(r, size)
	if err != nil {
		return nil, err
	}
	if archive.Has("dynamics_W1") {
		return nil, errors.New("this is a network, not a costmap")
	}
	h, err := readHeader(archive)
	if err != nil {
		return nil, err
	}
	channel, err := npz.Read[float32](archive, "channel0", h.mostCells())
	if err != nil {
		return nil, fmt.Errorf("%w (%s)", err, h)
	}
	m, err := h.fill(channel.Data)
	if err != nil {
		return nil, err
	}
	// A grid saved with its axes swapped would otherwise pass, scrambled.
	shape := slices.DeleteFunc(slices.Clone(channel.Shape), func(n int) bool { return n == 1 })
	if len(shape) > 1 && !slices.Equal(shape, []int{m.height, m.width}) {
		return nil, fmt.Errorf("array channel0 has shape %v, want it flat or [%d %d], rows along y", channel.Shape, m.height, m.width)
	}
	return m, nil
}

// header is what a file says about its grid.
type header struct {
	xMin, xMax, yMin, yMax, pixelsPerMeter float64
}

func readHeader(archive *npz.Archive) (header, error) {
	var numbers []float64
	for _, field := range []struct {
		name  string
		count int
	}{{"xBounds", 2}, {"yBounds", 2}, {"pixelsPerMeter", 1}} {
		if !archive.Has(field.name) {
			return header{}, fmt.Errorf("not a costmap: no array %s; %s", field.name, archive.Contents())
		}
		array, err := npz.Read[float64](archive, field.name, field.count)
		if err != nil {
			return header{}, err
		}
		if len(array.Data) != field.count {
			return header{}, fmt.Errorf("array %s has %d values, want %d", field.name, len(array.Data), field.count)
		}
		numbers = append(numbers, array.Data...)
	}
	return newHeader(numbers)
}

func newHeader(n []float64) (header, error) {
	h := header{n[0], n[1], n[2], n[3], n[4]}
	width, height := h.size()
	return h, checkGeometry(h.xMin, h.yMin, h.pixelsPerMeter, math.Round(width), math.Round(height))
}

// size is the number of columns and rows between the bounds, not always whole.
func (h header) size() (width, height float64) {
	return (h.xMax - h.xMin) * h.pixelsPerMeter, (h.yMax - h.yMin) * h.pixelsPerMeter
}

func (h header) mostCells() int {
	width, height := h.size()
	return min(maxCells, int(math.Ceil(width)*math.Ceil(height)))
}

func (h header) String() string {
	width, height := h.size()
	return fmt.Sprintf("the bounds and resolution call for %.7g × %.7g cells", width, height)
}

// fill makes the map. Where the bounds span no whole number of cells, the
// count of cells tells which way the file's writer rounded.
func (h header) fill(cells []float32) (*Map, error) {
	width, height := h.size()
	for _, round := range []func(float64) float64{math.Round, math.Floor, math.Ceil} {
		if columns, rows := int(round(width)), int(round(height)); columns*rows == len(cells) {
			return New(h.xMin, h.yMin, h.pixelsPerMeter, columns, rows, cells)
		}
	}
	return nil, fmt.Errorf("the file holds %d cells, but %s", len(cells), h)
}

// Write writes the map as AutoRally's .npz, with zeros in channels 1 to 3. The
// format holds the bounds as float32, so Write refuses a map so far from the
// origin that this would move it by a quarter of a cell.
func (m *Map) Write(w io.Writer) error {
	xMin, xMax, yMin, yMax := m.Bounds()
	var bounds []float32
	for _, v := range []float64{xMin, xMax, yMin, yMax} {
		if math.Abs(float64(float32(v))-v)*m.pixelsPerMeter >= 0.24 {
			return fmt.Errorf("the bound %.3f m does not fit a float32: move the origin nearer to the track", v)
		}
		bounds = append(bounds, float32(v))
	}
	entries := []npz.Entry[float32]{
		npz.NewEntry("xBounds", bounds[:2], 2),
		npz.NewEntry("yBounds", bounds[2:], 2),
		npz.NewEntry("pixelsPerMeter", []float32{float32(m.pixelsPerMeter)}, 1),
		npz.NewEntry("channel0", m.cells, len(m.cells)),
	}
	for _, name := range []string{"channel1", "channel2", "channel3"} {
		entries = append(entries, npz.NewEntry[float32](name, nil, len(m.cells)))
	}
	return npz.Write(w, entries...)
}
