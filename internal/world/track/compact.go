package track

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"dmdmpc/internal/world/raster"
)

// A compact snapshot leaves out the cells off the road, where those are as drawVerge makes
// them, so that it grows with a track's length and not with its area. It starts with
// compactMark. In place of the cells it has a uint32 count of edges, the edges (the uint32
// index at which each run of road starts, and that at which it ends), and the cells of the runs.
//
// compactMark is a NaN where a plain snapshot has a coordinate.
const compactMark = "road\x01\x00\xf8\x7f"

func (t *Track) writeCompact(w io.Writer) error {
	cells := t.Map.Cells()
	var edges []uint32
	var road []float32
	for i, cost := range cells {
		onRoad := cost < boundaryCost
		if onRoad != (len(edges)%2 == 1) {
			edges = append(edges, uint32(i))
		}
		if onRoad {
			road = append(road, cost)
		}
	}
	if len(edges)%2 == 1 {
		edges = append(edges, uint32(len(cells)))
	}
	_, err := io.WriteString(w, compactMark)
	return errors.Join(err, t.writeSnapshot(w, func() error {
		return errors.Join(writeValues(w, []uint32{uint32(len(edges))}), writeValues(w, edges), writeValues(w, road))
	}))
}

func hasDrawnVerge(f raster.Frame, cells []float32) bool {
	for y, distances := range raster.Below(cells, f.Width, boundaryCost).Distances(true) {
		for x, cost := range cells[y*f.Width:][:f.Width] {
			if d := distances[x]; d > 0 && cost != vergeCost(d, f.PerMeter) {
				return false
			}
		}
	}
	return true
}

func readCompactCells(r io.Reader, g snapshotGrid) ([]float32, error) {
	const maxSide = 1 << 16
	damaged := errors.New("the road is damaged")
	var count uint32
	if err := binary.Read(r, binary.LittleEndian, &count); err != nil {
		return nil, err
	}
	if g.cells() == 0 || max(g.Width, g.Height) > maxSide || count%2 == 1 || int(count) > g.cells()+1 || math.IsNaN(g.PerMeter) {
		return nil, damaged
	}
	edges, err := readValues[uint32](r, int(count))
	if err != nil {
		return nil, err
	}
	if !slices.IsSorted(edges) || count > 0 && int(edges[count-1]) > g.cells() {
		return nil, damaged
	}
	c := blankCanvas(raster.Frame{PerMeter: g.PerMeter, Width: int(g.Width), Height: int(g.Height)})
	for run := range slices.Chunk(edges, 2) {
		if err := binary.Read(r, binary.LittleEndian, c.costs[run[0]:run[1]]); err != nil {
			return nil, err
		}
	}
	c.drawVerge()
	return c.costs, nil
}
