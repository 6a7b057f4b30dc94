package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The plotting area of every chart. Its width is stretched to the page's. page.html has the same numbers.
const plotWidth, plotHeight = 1000, 130

type chart struct {
	Title, Note    string
	Lines          []line
	XTicks, YTicks []tick
}

type line struct {
	Name, Class string
	Mean, Band  string // SVG path data

	series *series
}

type tick struct {
	At    float64
	Label string
}

// Percent is the place of a tick on the time axis.
func (t tick) Percent() float64 { return 100 * t.At / plotWidth }

// An axis maps low..high to 0..length.
type axis struct{ low, high, length float64 }

func (a axis) at(value float64) float64 { return (value - a.low) / (a.high - a.low) * a.length }

// roundStep returns the least 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

func (a axis) ticks(step float64, unit string) []tick {
	var ticks []tick
	for i := int(math.Round(a.low / step)); float64(i) <= a.high/step+1e-9; i++ {
		value := float64(i) * step
		ticks = append(ticks, tick{math.Round(a.at(value)), strconv.FormatFloat(value, 'g', 6, 64) + unit})
	}
	return ticks
}

func (r *Run) timeAxis() (axis, []tick) {
	a := axis{0, max(r.duration, 0.1), plotWidth}
	return a, a.ticks(roundStep(a.high/10), " s")
}

// chart returns nil if none of the lines has data.
func (r *Run) chart(title, note string, lines ...line) *chart {
	lines = slices.DeleteFunc(lines, func(l line) bool { return l.series.buckets == nil })
	if len(lines) == 0 {
		return nil
	}
	low, high := 0.0, 0.01
	for _, l := range lines {
		all := l.series.total()
		low, high = min(low, all.low), max(high, all.high)
	}
	step := roundStep((high - low) / 5)
	y := axis{math.Floor(low/step) * step, math.Ceil(high/step) * step, -plotHeight}
	x, xTicks := r.timeAxis()
	for i := range lines {
		lines[i].Mean, lines[i].Band = lines[i].series.draw(x, y)
	}
	return &chart{Title: title, Note: note, Lines: lines, XTicks: xTicks, YTicks: y.ticks(step, "")}
}

// stretches returns the indexes of the filled buckets, split where nothing came for longer than gap seconds.
func (s *series) stretches(gap float64) [][]int {
	var all [][]int
	last := 0
	for i, b := range s.buckets {
		if b.count == 0 {
			continue
		}
		if all == nil || float64(i-last-1)*s.width > gap {
			all = append(all, nil)
		}
		all[len(all)-1], last = append(all[len(all)-1], i), i
	}
	return all
}

func (s *series) draw(x, y axis) (mean, band string) {
	const gap = 1 // s
	var means, bands strings.Builder
	point := func(b *strings.Builder, i int, value float64) {
		fmt.Fprintf(b, "%.1f,%.1f ", min(x.at((float64(i)+0.5)*s.width), x.length), y.at(value))
	}
	for _, stretch := range s.stretches(gap) {
		means.WriteByte('M')
		bands.WriteByte('M')
		for _, i := range stretch {
			point(&means, i, s.buckets[i].sum/s.buckets[i].count)
			point(&bands, i, s.buckets[i].high)
		}
		for _, i := range slices.Backward(stretch) {
			point(&bands, i, s.buckets[i].low)
		}
		means.WriteString("h0") // so that a lone sample shows as a dot
	}
	return means.String(), bands.String()
}

type drawnLane struct {
	*lane
	Y     int
	Spans string // SVG path data
}

func (r *Run) lanes() []drawnLane {
	const height, gap = 22, 0.1 // SVG units, s
	x, _ := r.timeAxis()
	var drawn []drawnLane
	for n, l := range r.timeline.lanes {
		var spans strings.Builder
		for _, stretch := range l.held.stretches(gap) {
			from, to := x.at(float64(stretch[0])*l.held.width), x.at(float64(stretch[len(stretch)-1]+1)*l.held.width)
			fmt.Fprintf(&spans, "M%.1f,0H%.1f", from, max(min(to, x.length), from+2))
		}
		drawn = append(drawn, drawnLane{l, n*height + height/2, spans.String()})
	}
	return drawn
}
