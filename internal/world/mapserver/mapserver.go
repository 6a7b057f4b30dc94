// Package mapserver reads the occupancy maps of ROS's map_server: a YAML file
// and the image that it names.
package mapserver

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/world/raster"
)

const maxYAMLBytes = 1 << 20

// Map is an occupancy map.
type Map struct {
	Width, Height int
	Cells         []Kind   // row 0 is the image's bottom row
	Shades        []uint8  // each cell's grey in the image
	PerMeter      float64  // cells
	Image         string   // its path
	Notes         []string // what was assumed or ignored
	UnknownIsFree bool     // by free_thresh, which was overruled

	origin, xAxis r2.Vec
}

// AtLeast returns the cells of a kind, and those of the more drivable kinds.
func (m *Map) AtLeast(least Kind) raster.Mask {
	mask := raster.NewMask(m.Width, m.Height)
	set := mask.Set[:len(m.Cells)]
	for i, kind := range m.Cells {
		set[i] = kind >= least
	}
	return mask
}

// Contains reports whether the cell is in the image.
func (m *Map) Contains(cell image.Point) bool { return cell.In(image.Rect(0, 0, m.Width, m.Height)) }

// World returns the place of a point given in cells from the image's lower left corner.
func (m *Map) World(x, y float64) r2.Vec {
	offset := r2.Vec{X: x*m.xAxis.X - y*m.xAxis.Y, Y: x*m.xAxis.Y + y*m.xAxis.X}
	return r2.Add(m.origin, r2.Scale(1/m.PerMeter, offset))
}

// Cell returns the cell that contains p, which may lie beyond the image.
func (m *Map) Cell(p r2.Vec) image.Point {
	offset := r2.Scale(m.PerMeter, r2.Sub(p, m.origin))
	return image.Pt(int(math.Floor(r2.Dot(m.xAxis, offset))), int(math.Floor(r2.Cross(m.xAxis, offset))))
}

// Load reads the YAML file at path and its image. Errors name the file.
func Load(path string) (*Map, error) {
	text, err := textfile.Read(path, maxYAMLBytes)
	if err != nil {
		return nil, err
	}
	d, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	imagePath, note, err := locateImage(path, d.image)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	picture, err := readImage(imagePath)
	if err != nil {
		return nil, fmt.Errorf("%s: its image %s: %w", path, imagePath, err)
	}
	sin, cos := math.Sincos(d.yaw)
	m := &Map{Image: imagePath, Notes: d.notes, origin: d.origin, xAxis: r2.Vec{X: cos, Y: sin}}
	if note != "" {
		m.Notes = append(m.Notes, note)
	}
	m.classify(d, picture)
	return m, nil
}

// IsYAML reports whether the name is that of a map's YAML file.
func IsYAML(name string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(name)))
}
