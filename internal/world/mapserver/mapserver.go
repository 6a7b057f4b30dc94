// Package mapserver reads the occupancy maps of ROS's map_server: a YAML file
// and the PGM or PNG image that it names.
package mapserver

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/world/raster"
)

const maxYAMLBytes = 1 << 20

// Map is the free space of an occupancy map.
type Map struct {
	Free        raster.Mask // row 0 is the image's bottom row
	PerMeter    float64     // cells
	Image       string      // its path
	UnknownKeys []string    // keys of the YAML file that mean nothing

	origin, xAxis r2.Vec
}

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
	imagePath := filepath.FromSlash(strings.ReplaceAll(d.image, `\`, "/"))
	if !filepath.IsAbs(imagePath) {
		imagePath = filepath.Join(filepath.Dir(path), imagePath)
	}
	picture, err := readImage(imagePath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: its image %s does not exist%s", path, imagePath, imagesBeside(path))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: its image %s: %w", path, imagePath, err)
	}
	sin, cos := math.Sincos(d.yaw)
	return &Map{
		Free: d.freeSpace(picture), PerMeter: 1 / d.resolution, Image: imagePath, UnknownKeys: d.unknownKeys,
		origin: d.origin, xAxis: r2.Vec{X: cos, Y: sin},
	}, nil
}

// IsImage reports whether the name is that of a map's image.
func IsImage(name string) bool {
	return slices.Contains([]string{".pgm", ".png"}, strings.ToLower(filepath.Ext(name)))
}

func imagesBeside(path string) string {
	const shown = 5
	entries, _ := os.ReadDir(filepath.Dir(path)) // only a hint is lost
	var names []string
	for _, e := range entries {
		if IsImage(e.Name()) && len(names) < shown {
			names = append(names, e.Name())
		}
	}
	if names == nil {
		return ""
	}
	return " (the folder has " + strings.Join(names, ", ") + ")"
}

func (d description) freeSpace(picture image.Image) raster.Mask {
	box := picture.Bounds()
	free := raster.NewMask(box.Dx(), box.Dy())
	at := func(x, y int) color.RGBA64 { return color.RGBA64Model.Convert(picture.At(x, y)).(color.RGBA64) }
	if direct, ok := picture.(image.RGBA64Image); ok {
		at = direct.RGBA64At
	}
	for y := range free.Height {
		for x := range free.Width {
			c := at(box.Min.X+x, box.Max.Y-1-y)
			shade := (float64(c.R) + float64(c.G) + float64(c.B)) / (3 * math.MaxUint16)
			free.Set[y*free.Width+x] = c.A == math.MaxUint16 && d.isFree(shade)
		}
	}
	return free
}

// isFree follows Nav2's reading of a shade, from 0 (black) to 1. The modes that
// give degrees of occupancy block the way from occupied_thresh up.
func (d description) isFree(shade float64) bool {
	occupancy := 1 - shade
	if d.negate {
		occupancy = shade
	}
	switch d.mode {
	case "raw":
		return math.Round(shade*math.MaxUint8)/100 < d.occupied
	case "scale":
		return occupancy < d.occupied
	}
	return occupancy < d.free
}
