package mapserver

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// Kind is what a cell of a map shows.
type Kind uint8

// The kinds, from the least drivable.
const (
	Wall     Kind = iota
	Unknown       // never seen
	Backdrop      // transparent, or a light grey round the map: unseen, or else the paper that it was drawn on
	Faint         // too dark for free_thresh, but lighter than unknown: floor that few scans crossed
	Free
	kinds
)

const (
	saverGrey        = 205 // unknown, as map_saver and slam_toolbox write it
	cartographerGrey = 128
	greyBand         = 2   // shades by which an editor shifts a flat grey
	lightestBackdrop = 240 // anything lighter is white
	leastFloor       = 2   // m²
	finestPerMeter   = 40  // finer images are pooled to about this
)

// readShades returns each pixel's grey and opacity, from the bottom row up.
func readShades(picture image.Image) (shades, alphas []uint8) {
	box := picture.Bounds()
	shades, alphas = make([]uint8, box.Dx()*box.Dy()), slices.Repeat([]uint8{math.MaxUint8}, box.Dx()*box.Dy())
	at := func(x, y int) color.RGBA64 { return color.RGBA64Model.Convert(picture.At(x, y)).(color.RGBA64) }
	if direct, ok := picture.(image.RGBA64Image); ok {
		at = direct.RGBA64At
	}
	var last color.RGBA64 // a map is mostly runs of one colour
	var shade uint8
	for y := range box.Dy() {
		from, first := box.Max.Y-1-y, y*box.Dx()
		if grey, ok := picture.(*image.Gray); ok {
			copy(shades[first:][:box.Dx()], grey.Pix[grey.PixOffset(box.Min.X, from):])
			continue
		}
		for x := range box.Dx() {
			if c := at(box.Min.X+x, from); c != last {
				sum, white := uint32(c.R)+uint32(c.G)+uint32(c.B), max(3*uint32(c.A), 1)
				last, shade = c, uint8((sum*math.MaxUint8+white/2)/white)
			}
			shades[first+x], alphas[first+x] = shade, uint8(last.A>>8)
		}
	}
	return shades, alphas
}

// classify fills in the map's cells from its image.
func (m *Map) classify(d description, picture image.Image) {
	m.Width, m.Height, m.PerMeter = picture.Bounds().Dx(), picture.Bounds().Dy(), 1/d.resolution
	shades, alphas := readShades(picture)
	var all, border histogram
	for y := range m.Height {
		for x, shade := range shades[y*m.Width:][:m.Width] {
			if alphas[y*m.Width+x] > math.MaxInt8 {
				all[shade]++
				if x == 0 || y == 0 || x == m.Width-1 || y == m.Height-1 {
					border[shade]++
				}
			}
		}
	}
	legend := d.legend(&all, &border)
	m.UnknownIsFree = d.mode == "trinary" && d.byThresholds(saverGrey) == Free && legend[saverGrey] == Unknown && all[saverGrey] > len(shades)/50
	m.Cells, m.Shades = make([]Kind, len(shades)), shades
	for i, shade := range shades {
		switch kind := legend[shade]; {
		case alphas[i] <= math.MaxInt8:
			m.Cells[i], m.Shades[i] = Backdrop, saverGrey
		case alphas[i] < math.MaxUint8:
			m.Cells[i] = min(kind, Faint)
		default:
			m.Cells[i] = kind
		}
	}
	if factor := int(m.PerMeter/finestPerMeter + 1e-3); factor > 1 {
		m.pool(factor)
	}
}

// histogram counts pixels by shade.
type histogram [256]int

func (h *histogram) sum(from, to int) (n int) {
	for _, count := range h[max(from, 0):min(to+1, len(h))] {
		n += count
	}
	return n
}

// flat reports whether a grey was laid on as such, and is not just one step of a gradient.
func (h *histogram) flat(grey int) bool {
	return h.sum(grey-1, grey+1) > 2*(h.sum(grey-6, grey-4)+h.sum(grey+4, grey+6))
}

// legend gives each shade its kind. The thresholds decide as in Nav2, except that
// the greys which mappers write for unknown space are never free.
func (d description) legend(all, border *histogram) (legend [256]Kind) {
	for shade := range legend {
		legend[shade] = d.byThresholds(shade)
	}
	if d.negate || d.mode == "raw" {
		return legend
	}
	limit := func(from, to int, most Kind) {
		for shade := from; shade <= to; shade++ {
			legend[shade] = min(legend[shade], most)
		}
	}
	surround, pixels := slices.Index(border[:], slices.Max(border[:])), all.sum(0, math.MaxUint8)
	near := func(grey int) bool { return surround >= grey-greyBand && surround <= grey+greyBand }
	graded := near(cartographerGrey) || all.flat(cartographerGrey) && all.sum(cartographerGrey-1, cartographerGrey+1) > pixels/20
	if graded && (d.mode == "trinary" || near(cartographerGrey)) {
		limit(0, cartographerGrey+greyBand, Unknown)
	}
	saverArea := all.sum(saverGrey-1, saverGrey+1)
	if near(saverGrey) || all.flat(saverGrey) && (!graded || saverArea > pixels/50) {
		limit(saverGrey-greyBand, saverGrey+greyBand, Unknown)
		if !graded && d.mode == "trinary" && saverArea > pixels/50 {
			limit(0, saverGrey, Unknown) // darker than unknown is no floor
		}
	}
	if surround > cartographerGrey && surround <= lightestBackdrop && all.flat(surround) {
		floor := float64(all.sum(surround+3*greyBand, math.MaxUint8)) * d.resolution * d.resolution
		if legend[surround] != Free {
			limit(surround-greyBand, surround+greyBand, Unknown)
		} else if floor >= leastFloor {
			limit(surround-greyBand, surround+greyBand, Backdrop)
		}
	}
	return legend
}

// byThresholds reads one shade. The modes that give degrees of occupancy block
// the way from occupied_thresh up.
func (d description) byThresholds(shade int) Kind {
	// Cartographer starts a cell at an occupancy of 0.5, and one scan moves it a little either way.
	const likelyFree, likelyWall = 0.47, 0.53
	occupancy := 1 - float64(shade)/math.MaxUint8
	switch {
	case d.mode == "raw" && shade > 100:
		return Unknown
	case d.mode == "raw":
		occupancy = float64(shade) / 100
	case d.negate:
		occupancy = 1 - occupancy
	}
	switch {
	case occupancy < d.free, d.mode != "trinary" && occupancy < d.occupied:
		return Free
	case occupancy >= min(d.occupied, likelyWall):
		return Wall
	case occupancy < likelyFree && !d.negate:
		return Faint
	}
	return Unknown
}

// pool merges squares of pixels. At a few millimetres a pixel, a scan's rays leave unseen
// pixels between them all over the floor, so the majority decides; but a line of wall survives.
func (m *Map) pool(factor int) {
	width, height := max(m.Width/factor, 1), max(m.Height/factor, 1)
	cells, shades := make([]Kind, width*height), make([]uint8, width*height)
	for i := range cells {
		var count [kinds]int
		sum, n := 0, 0
		for y := i / width * factor; y < min((i/width+1)*factor, m.Height); y++ {
			for x := i % width * factor; x < min((i%width+1)*factor, m.Width); x++ {
				count[m.Cells[y*m.Width+x]]++
				sum, n = sum+int(m.Shades[y*m.Width+x]), n+1
			}
		}
		switch shades[i] = uint8(sum / n); {
		case count[Wall] >= factor/2:
			cells[i] = Wall
		case 2*count[Free] > n:
			cells[i] = Free
		case 4*(count[Free]+count[Faint]) > n:
			cells[i] = Faint
		case count[Backdrop] > count[Unknown]:
			cells[i] = Backdrop
		default:
			cells[i] = Unknown
		}
	}
	m.Width, m.Height, m.Cells, m.Shades, m.PerMeter = width, height, cells, shades, m.PerMeter/float64(factor)
}
