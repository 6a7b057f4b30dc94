package track

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/npz"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/logs/bag"
	"dmdmpc/internal/world/mapserver"
	"dmdmpc/msgs"
	"dmdmpc/pkg/costmap"
)

// options are the parameters, with track_point parsed.
type options struct {
	params.Track
	point *r2.Vec
}

// Open reads or generates the track that path names. A map with no circuit
// is no error: see Track.NoCircuit. Errors name the file or parameter.
func Open(path string, p params.Track) (*Track, error) {
	return build(p, func(o options) (*Track, error) { return open(path, o) })
}

// FromGrid makes a track from the occupancy map on a topic, as Open does from its file.
func FromGrid(g *msgs.OccupancyGrid, p params.Track) (*Track, error) {
	return build(p, func(o options) (*Track, error) {
		m, err := mapserver.FromGrid(g)
		if err != nil {
			return nil, err
		}
		return fromOccupancy(m, o)
	})
}

func build(p params.Track, read func(options) (*Track, error)) (*Track, error) {
	o := options{Track: p}
	point, err := p.Point()
	if err != nil {
		return nil, err
	}
	if point != nil {
		o.point = &r2.Vec{X: point[0], Y: point[1]}
	}
	// The working grids outweigh the map, and a node keeps only the map.
	defer debug.FreeOSMemory()
	return read(o)
}

// unwalled marks a track whose edges were made from a line.
func unwalled(t *Track, err error) (*Track, error) {
	if err == nil {
		t.Unwalled = true
	}
	return t, err
}

func open(path string, o options) (*Track, error) {
	if l, ok := builtins[path]; ok {
		return l.ribbon().draw(o.TrackResolution)
	}
	extension := strings.ToLower(filepath.Ext(path))
	switch {
	case path == "" || strings.HasPrefix(path, "builtin:"):
		return nil, fmt.Errorf("parameter costmap: %q is neither a file nor one of %s", path, strings.Join(slices.Sorted(maps.Keys(builtins)), ", "))
	case bag.Is(path):
		return unwalled(openBag(path, o))
	case mapserver.IsYAML(path):
		return openOccupancy(path, o)
	case mapserver.IsImage(path):
		return nil, inFile(path, errors.New("an image has no scale or origin: give the map_server YAML file that names it"))
	case extension == ".csv" || extension == ".tsv":
		return unwalled(openTable(path, o))
	}
	t, err := npz.Load(path, func(r io.ReaderAt, size int64) (*Track, error) {
		if extension == ".npz" || npz.IsArchive(r) {
			return readArchive(r, size, o)
		}
		if !startsAsTextMap(r) {
			return nil, errTable
		}
		t, err := readCostmap(r, size, o)
		if err != nil && startsInColumns(r) {
			return nil, errTable
		}
		return t, err
	})
	if errors.Is(err, errTable) {
		return unwalled(openTable(path, o))
	}
	return t, err
}

var errTable = errors.New("the file is a table")

func readArchive(r io.ReaderAt, size int64, o options) (*Track, error) {
	archive, err := npz.Open(r, size)
	if err != nil {
		return nil, err
	}
	traces, err := readBoundaries(archive)
	if err != nil {
		return nil, err
	}
	if traces != nil {
		return drawBoundaries(traces, o.TrackResolution)
	}
	return readCostmap(r, size, o)
}

func readCostmap(r io.ReaderAt, size int64, o options) (*Track, error) {
	m, err := costmap.Read(r, size)
	if err != nil {
		return nil, err
	}
	return fromMap(m, o.point), nil
}

// startsAsTextMap tells AutoRally's text map from a table saved as .txt, which
// starts with a header or with numbers joined by punctuation.
func startsAsTextMap(r io.ReaderAt) bool {
	head := make([]byte, 256)
	n, _ := r.ReadAt(head, 0) // the reader that follows reports any failure
	text, err := textfile.Decode(head[:n])
	words := strings.Fields(text)
	if err != nil || len(words) == 0 {
		return true
	}
	_, err = strconv.ParseFloat(words[0], 64)
	return err == nil
}

// startsInColumns recognises a few numbers on each line, as numpy.savetxt writes a table.
func startsInColumns(r io.ReaderAt) bool {
	const lines = 4
	head := make([]byte, 4096)
	n, _ := r.ReadAt(head, 0) // a short head is no table
	rows := strings.Split(string(head[:n]), "\n")
	width := len(strings.Fields(rows[0]))
	return len(rows) > lines && width >= 2 && width <= mostRecognised &&
		!slices.ContainsFunc(rows[:lines], func(row string) bool { return len(strings.Fields(row)) != width })
}

// inFile names the file in an error, if there is one.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}
