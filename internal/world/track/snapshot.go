package track

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/raster"
	"dmdmpc/pkg/costmap"
)

// A snapshot is all of a track that affects driving, to the bit. An .npz would
// round the map's corner, and lose a circuit that did not come from the cells.
//
// Flight records hold snapshots, so the layout is fixed: snapshotHead, the cells,
// and for a circuit its points, its tangents and the station of each cell of its grid,
// all little-endian. The track of an occupancy map ends with a bit for each cell, set for a wall.
type snapshotHead struct {
	Map, Circuit    snapshotGrid
	Length, Spacing float64
	Stations        uint16 // 0 without a circuit
}

type snapshotGrid struct {
	Origin        r2.Vec
	PerMeter      float64
	Width, Height uint32
}

func gridOf(f raster.Frame) snapshotGrid {
	return snapshotGrid{f.Origin, f.PerMeter, uint32(f.Width), uint32(f.Height)}
}

// cells is 0 for a grid that is larger than any map.
func (g snapshotGrid) cells() int {
	if n := uint64(g.Width) * uint64(g.Height); n <= 1<<26 {
		return int(n)
	}
	return 0
}

// snapshotPiece is how many values are converted at a time.
const snapshotPiece = 1 << 14

// WriteSnapshot writes the track so that ReadSnapshot restores it exactly.
func (t *Track) WriteSnapshot(w io.Writer) error {
	write := t.WritePlain
	if hasDrawnVerge(frameOf(t.Map), t.Map.Cells()) {
		write = t.writeCompact
	}
	return errors.Join(write(w), writeValues(w, t.occupied))
}

// WritePlain writes every cell, and the circuit. Stored sweeps know a track by the hash of these bytes.
func (t *Track) WritePlain(w io.Writer) error {
	return t.writeSnapshot(w, func() error { return writeValues(w, t.Map.Cells()) })
}

func (t *Track) writeSnapshot(w io.Writer, writeCells func() error) error {
	c := t.Circuit
	if c == nil {
		c = &Circuit{}
	}
	head := snapshotHead{gridOf(frameOf(t.Map)), gridOf(c.frame), c.length, c.spacing, uint16(len(c.points))}
	return errors.Join(writeValues(w, []snapshotHead{head}), writeCells(),
		writeValues(w, c.points), writeValues(w, c.tangents), writeValues(w, c.nearest))
}

func writeValues[T snapshotHead | float32 | r2.Vec | uint16 | uint8 | uint32](w io.Writer, values []T) error {
	for piece := range slices.Chunk(values, snapshotPiece) {
		if err := binary.Write(w, binary.LittleEndian, piece); err != nil {
			return err
		}
	}
	return nil
}

// ReadSnapshot reads what WriteSnapshot wrote.
func ReadSnapshot(from io.Reader) (*Track, error) {
	r := bufio.NewReader(from)
	readCells := func(r io.Reader, g snapshotGrid) ([]float32, error) { return readValues[float32](r, g.cells()) }
	if mark, _ := r.Peek(len(compactMark)); string(mark) == compactMark { // a failure shows again below
		_, _ = r.Discard(len(mark))
		readCells = readCompactCells
	}
	var h snapshotHead
	if err := binary.Read(r, binary.LittleEndian, &h); err != nil {
		return nil, err
	}
	cells, err := readCells(r, h.Map)
	if err != nil {
		return nil, err
	}
	m, err := costmap.New(h.Map.Origin.X, h.Map.Origin.Y, h.Map.PerMeter, int(h.Map.Width), int(h.Map.Height), cells)
	if err != nil {
		return nil, err
	}
	t := &Track{Map: m}
	if h.Stations == 0 {
		t.NoCircuit = errors.New("the recorded map has no circuit")
	} else if t.Circuit, err = readCircuit(r, h); err != nil {
		return nil, err
	}
	if t.occupied, err = readValues[uint8](r, packedSize(len(cells))); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return t, nil
}

func readCircuit(r io.Reader, h snapshotHead) (*Circuit, error) {
	vectors, err := readValues[r2.Vec](r, 2*int(h.Stations))
	if err != nil {
		return nil, err
	}
	c := &Circuit{length: h.Length, spacing: h.Spacing, points: vectors[:h.Stations], tangents: vectors[h.Stations:]}
	c.frame = raster.Frame{Origin: h.Circuit.Origin, PerMeter: h.Circuit.PerMeter, Width: int(h.Circuit.Width), Height: int(h.Circuit.Height)}
	if c.nearest, err = readValues[uint16](r, h.Circuit.cells()); err != nil {
		return nil, err
	}
	absurd := func(v r2.Vec) bool { return !(r2.Norm(v) < math.MaxFloat32) }
	if len(c.nearest) == 0 || slices.Max(c.nearest) >= h.Stations || slices.ContainsFunc(vectors, absurd) ||
		absurd(r2.Vec{X: h.Length, Y: h.Spacing}) || h.Length <= 0 {
		return nil, errors.New("the circuit is damaged")
	}
	return c, nil
}

// readValues grows with what arrives, not with what a header claims.
func readValues[T float32 | r2.Vec | uint16 | uint8 | uint32](r io.Reader, count int) ([]T, error) {
	var values []T
	piece := make([]T, snapshotPiece)
	for len(values) < count {
		piece = piece[:min(len(piece), count-len(values))]
		if err := binary.Read(r, binary.LittleEndian, piece); err != nil {
			return nil, err
		}
		values = append(values, piece...)
	}
	return values, nil
}
