package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A plot has the first axis across, a line for each value of the second, and a
// panel for each combination of the rest.
const (
	maxPanels               = 24
	maxLabels               = 8 // values across that each get a label
	panelsAcross            = 3
	panelWidth, panelHeight = 270, 250 // points
	legendRow               = 15       // points
	// wideRange is the ratio of extremes from which a scale is logarithmic.
	wideRange = 20
	// margin is the room beyond a scale's ends, as a share of its length.
	margin = 0.05
)

// palette is Okabe and Ito's, which the colour-blind can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

func (m metric) plotFile() string { return m.name + ".svg" }

// shown returns the figure to plot, with an interval round its mean. A point that did not finish has none for its laps.
func (m metric) shown(p Point) (Figure, bool) {
	f, ok := p.Metrics[m.name]
	ci := cmp.Or(f.Interval, &Interval{f.Mean, f.Mean})
	f.Interval = &Interval{min(ci.Low, f.Mean), max(ci.High, f.Mean)}
	return f, ok && !m.hides(p)
}

func (m metric) hides(p Point) bool { return m.kind == perLap && p.Short > 0 }

func (g grid) shape() (across, lines, panels int) {
	across, lines = len(g.Axes[0].Values), 1
	if len(g.Axes) > 1 {
		lines = len(g.Axes[1].Values)
	}
	return across, lines, g.points() / across / lines
}

// short returns a value without the folder that all the axis's values share.
func (a Axis) short(i int) string {
	folder, name := filepath.Split(a.Values[i])
	if slices.ContainsFunc(a.Values, func(other string) bool { own, _ := filepath.Split(other); return own != folder }) {
		return a.Values[i]
	}
	return name
}

// unplottable says why a grid gets no plots, or nothing if it does.
func unplottable(g grid) string {
	if len(g.Axes) == 0 {
		return "nothing is varied but the seed"
	}
	if _, lines, panels := g.shape(); lines > 2*len(palette) || panels > maxPanels {
		return fmt.Sprintf("they would have %d lines in each of %d panels, and the most is %d in %d", lines, panels, 2*len(palette), maxPanels)
	}
	return ""
}

// scale places values along one side of a plot.
type scale struct {
	least, greatest float64
	log             bool
}

// scaleFor covers the means, and as much of the extremes as the scale can show.
func scaleFor(means, extremes []float64) scale {
	if len(means) == 0 {
		return scale{0, 1, false}
	}
	least, greatest := floats.Min(means), floats.Max(means)
	s := scale{floats.Min(extremes), floats.Max(extremes), least > 0 && greatest >= wideRange*least}
	if s.log {
		s.least = max(s.least, least/2)
	} else if least >= 0 {
		s.least = max(s.least, 0)
	}
	if s.least == s.greatest {
		s.greatest += max(math.Abs(s.least)/10, 1)
	}
	return s
}

// at returns the value that lies a fraction of the scale's length beyond x.
func (s scale) at(x, fraction float64) float64 {
	if s.log {
		return x * math.Pow(s.greatest/s.least, fraction)
	}
	return x + fraction*(s.greatest-s.least)
}

func (s scale) apply(axis *plot.Axis) {
	axis.Min, axis.Max = s.at(s.least, -margin), s.at(s.greatest, margin)
	if s.log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	}
}

// positions returns where an axis's values stand: at their numbers, or words in a row.
func positions(axis Axis) (xs []float64, numeric bool) {
	xs, numeric = make([]float64, len(axis.Values)), true
	for i, text := range axis.Values {
		x, err := strconv.ParseFloat(text, 64)
		xs[i], numeric = x, numeric && err == nil && math.Abs(x) < 1e100
	}
	for i := 0; !numeric && i < len(xs); i++ {
		xs[i] = float64(i)
	}
	return xs, numeric
}

// chart draws one metric. All its panels share their scales.
type chart struct {
	grid    grid
	points  []Point
	metric  metric
	xs      []float64
	numeric bool
	x, y    scale
	legend  plot.Legend
}

func writePlot(w io.Writer, g grid, points []Point, m metric) error {
	c := chart{grid: g, points: points, metric: m, legend: plot.NewLegend()}
	c.xs, c.numeric = positions(g.Axes[0])
	var means, extremes []float64
	for _, p := range points {
		if f, ok := m.shown(p); ok {
			means, extremes = append(means, f.Mean), append(extremes, f.Interval.Low, f.Interval.High)
		}
	}
	c.x, c.y = scaleFor(c.xs, c.xs), scaleFor(means, extremes)
	c.legend.Top, c.legend.Left, c.legend.TextStyle.Font.Size, c.legend.Padding = true, true, 10, 4

	if slices.ContainsFunc(points, m.hides) {
		c.legend.Add("did not finish", &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 4, Shape: draw.CrossGlyph{}}})
	}

	_, lines, panels := g.shape()
	tiles := draw.Tiles{Cols: min(panels, panelsAcross), PadX: 12, PadY: 12, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 12}
	tiles.Rows = (panels + tiles.Cols - 1) / tiles.Cols
	plots := make([]*plot.Plot, panels)
	for i := range plots {
		var err error
		if plots[i], err = c.panel(i); err != nil {
			return err
		}
	}
	var nowhere draw.Canvas
	legendWidth := 1.3*c.legend.Rectangle(nowhere).Size().X + 6 // a browser may draw a wider font
	width := vg.Length(max(tiles.Cols*panelWidth, 3*panelWidth/2))
	svg := vgsvg.New(width+legendWidth, vg.Length(max(tiles.Rows*panelHeight, (lines+2)*legendRow)))
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	for i, p := range plots {
		p.Draw(tiles.At(draw.Crop(page, 0, -legendWidth, 0, 0), i%tiles.Cols, i/tiles.Cols))
	}
	c.legend.Draw(draw.Crop(page, width, 0, 0, -legendRow))
	_, err := svg.WriteTo(w)
	return err
}

func (c *chart) panel(index int) (*plot.Plot, error) {
	across, lines, _ := c.grid.shape()
	p, first := plot.New(), index*across*lines
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.grid.label(first, 2), c.grid.Axes[0].Name, c.metric.label
	rules := plotter.NewGrid()
	rules.Vertical.Color, rules.Horizontal.Color = nil, color.Gray{Y: 225}
	p.Add(rules)
	for line := range lines {
		// Lines stand a little apart, so that their bars do not hide each other.
		s := c.series(c.points[first+line*across:][:across], 0.07*(float64(line)-float64(lines-1)/2)/float64(lines))
		marks, err := s.addTo(p, line, c.numeric)
		if err != nil {
			return nil, err
		}
		if index == 0 && len(c.grid.Axes) > 1 {
			c.legend.Add(c.grid.Axes[1].Name+"="+c.grid.Axes[1].short(line), marks)
		}
	}
	c.x.apply(&p.X)
	c.y.apply(&p.Y)
	if across <= maxLabels || !c.numeric {
		var ticks plot.ConstantTicks
		for i, x := range c.xs {
			ticks = append(ticks, plot.Tick{Value: x, Label: c.grid.Axes[0].short(i)})
		}
		p.X.Tick.Marker = ticks
	}
	return p, nil
}

// series is a line with bars for its confidence intervals.
type series struct {
	plotter.XYs
	plotter.YErrors
	unfinished plotter.XYs // at the top of the plot
}

func (c *chart) series(points []Point, offset float64) (s series) {
	order := make([]int, len(c.xs))
	floats.Argsort(slices.Clone(c.xs), order)
	for _, i := range order {
		x := c.x.at(c.xs[i], offset)
		if f, ok := c.metric.shown(points[i]); ok {
			s.XYs = append(s.XYs, plotter.XY{X: x, Y: f.Mean})
			s.YErrors = append(s.YErrors, struct{ Low, High float64 }{f.Mean - max(f.Interval.Low, c.y.least), f.Interval.High - f.Mean})
		} else if c.metric.hides(points[i]) {
			s.unfinished = append(s.unfinished, plotter.XY{X: x, Y: c.y.at(c.y.greatest, margin/2)})
		}
	}
	return s
}

func (s series) addTo(p *plot.Plot, style int, joined bool) (plot.Thumbnailer, error) {
	line, marks, lineErr := plotter.NewLinePoints(s)
	bars, barsErr := plotter.NewYErrorBars(s)
	crosses, crossesErr := plotter.NewScatter(s.unfinished)
	if err := errors.Join(lineErr, barsErr, crossesErr); err != nil {
		return nil, err
	}
	ink := palette[style%len(palette)]
	line.Color, marks.Color, bars.Color = ink, ink, ink
	marks.Shape, marks.Radius = plotutil.Shape(style+style/len(palette)), 2.5
	bars.Width, bars.CapWidth = 0.6, 3
	crosses.GlyphStyle = draw.GlyphStyle{Color: ink, Radius: 5, Shape: draw.CrossGlyph{}}
	if p.Add(bars, marks, crosses); joined && len(s.XYs) > 1 {
		p.Add(line)
	}
	return marks, nil
}
