package track

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/pkg/costmap"
)

// A snapshot is all of a track that affects driving, to the bit. An .npz would
// round the map's corner, and lose a circuit that did not come from the cells.
//
// Flight records hold snapshots, so the layout is fixed: snapshotHead, the cells,
// and for a circuit its points, its tangents and each cell's station, all little-endian.
type snapshotHead struct {
	XMin, YMin, PixelsPerMeter float64
	Width, Height              uint32
	Length, Spacing            float64
	Stations                   uint16 // 0 without a circuit
}

// snapshotPiece is how many values are converted at a time.
const snapshotPiece = 1 << 14

// WriteSnapshot writes the track so that ReadSnapshot restores it exactly.
func (t *Track) WriteSnapshot(w io.Writer) error {
	f, c := frameOf(t.Map), t.Circuit
	if c == nil {
		c = &Circuit{}
	}
	head := snapshotHead{f.Origin.X, f.Origin.Y, f.PerMeter, uint32(f.Width), uint32(f.Height), c.length, c.spacing, uint16(len(c.points))}
	return errors.Join(writeValues(w, []snapshotHead{head}), writeValues(w, t.Map.Cells()),
		writeValues(w, c.points), writeValues(w, c.tangents), writeValues(w, c.nearest))
}

func writeValues[T snapshotHead | float32 | r2.Vec | uint16](w io.Writer, values []T) error {
	for piece := range slices.Chunk(values, snapshotPiece) {
		if err := binary.Write(w, binary.LittleEndian, piece); err != nil {
			return err
		}
	}
	return nil
}

// ReadSnapshot reads what WriteSnapshot wrote.
func ReadSnapshot(r io.Reader) (*Track, error) {
	const maxCells = 1 << 26 // as in costmap
	var h snapshotHead
	if err := binary.Read(r, binary.LittleEndian, &h); err != nil {
		return nil, err
	}
	if uint64(h.Width)*uint64(h.Height) > maxCells {
		return nil, errors.New("the map is larger than any that can be loaded")
	}
	cells, err := readValues[float32](r, int(h.Width*h.Height))
	if err != nil {
		return nil, err
	}
	m, err := costmap.New(h.XMin, h.YMin, h.PixelsPerMeter, int(h.Width), int(h.Height), cells)
	if err != nil {
		return nil, err
	}
	if h.Stations == 0 {
		return &Track{Map: m, NoCircuit: errors.New("the recorded map has no circuit")}, nil
	}
	c, err := readCircuit(r, h, m)
	if err != nil {
		return nil, err
	}
	return &Track{Map: m, Circuit: c}, nil
}

func readCircuit(r io.Reader, h snapshotHead, m *costmap.Map) (*Circuit, error) {
	vectors, err := readValues[r2.Vec](r, 2*int(h.Stations))
	if err != nil {
		return nil, err
	}
	c := &Circuit{length: h.Length, spacing: h.Spacing, points: vectors[:h.Stations], tangents: vectors[h.Stations:], frame: frameOf(m)}
	if c.nearest, err = readValues[uint16](r, len(m.Cells())); err != nil {
		return nil, err
	}
	absurd := func(v r2.Vec) bool { return !(r2.Norm(v) < math.MaxFloat32) }
	if slices.Max(c.nearest) >= h.Stations || slices.ContainsFunc(vectors, absurd) || absurd(r2.Vec{X: h.Length, Y: h.Spacing}) || h.Length <= 0 {
		return nil, errors.New("the circuit is damaged")
	}
	return c, nil
}

// readValues grows with what arrives, not with what a header claims.
func readValues[T float32 | r2.Vec | uint16](r io.Reader, count int) ([]T, error) {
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
