package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Point sums up the runs of one combination of values, over its seeds.
type Point struct {
	Values map[string]string `json:"values"`
	Done   int               `json:"done"`
	// Finished says that every seed has been run, and that each run drove all its laps.
	Finished bool              `json:"finished"`
	Metrics  map[string]Figure `json:"metrics"` // without those that have no observation

	Label string `json:"-"`
	// Short counts the runs that ended before their last lap.
	Short  int       `json:"-"`
	bySeed []float64 // the main metric's mean in each run
}

// Figure is the mean of N observations, and their sample standard deviation.
type Figure struct {
	N    int     `json:"n"`
	Mean float64 `json:"mean"`
	Std  float64 `json:"std"` // 0 for one observation
	// Interval is that of the mean across seeds. The laps of one run are not independent, so each run counts once.
	Interval *Interval `json:"ci95,omitempty"`
}

func figureOf(observations []float64) Figure {
	f := Figure{N: len(observations), Mean: stat.Mean(observations, nil)}
	if f.N > 1 {
		f.Std = stat.StdDev(observations, nil)
	}
	return f
}

// String gives the mean, with its interval if it has one.
func (f Figure) String() string {
	decimals := 2
	if f.Mean >= 1000 {
		decimals = 0
	}
	switch {
	case f.N == 0:
		return "-"
	case f.Interval == nil:
		return fmt.Sprintf("%.*f", decimals, f.Mean)
	}
	return fmt.Sprintf("%.*f [%.*f, %.*f]", decimals, f.Mean, decimals, f.Interval.Low, decimals, f.Interval.High)
}

// point sums up the runs that one point has so far.
func (m manifest) point(index int, runs []outcome) Point {
	p := Point{Values: map[string]string{}, Done: len(runs), Metrics: map[string]Figure{}, Label: m.label(index, 0)}
	for i, value := range m.at(index) {
		p.Values[m.Axes[i].Name] = value
	}
	laps, _ := strconv.Atoi(m.Options["--laps"]) // the cartpole has none
	for _, run := range runs {
		if len(run["lap_time"]) < laps || floats.Sum(run["stuck"]) > 0 {
			p.Short++
		}
	}
	for i, metric := range metricsOf[m.Subject] {
		var pooled, means []float64
		for _, run := range runs {
			if observations := run[metric.name]; len(observations) > 0 {
				pooled, means = append(pooled, observations...), append(means, stat.Mean(observations, nil))
			}
		}
		if i == 0 {
			p.bySeed = means
		}
		if f := figureOf(pooled); f.N > 0 {
			if f.Interval = meanInterval(means); metric.kind == share {
				f.Interval = shareInterval(means)
			}
			p.Metrics[metric.name] = f
		}
	}
	p.Finished = len(p.bySeed) == len(m.Seeds) && p.Short == 0
	return p
}

// rank orders points from the best down: those that finished, of them first those
// that stayed on the track, and then by the main metric.
func rank(points []Point, main string) []Point {
	class := func(p Point) int {
		switch {
		case !p.Finished:
			return 2
		case p.Metrics["off_track"].Mean > 0:
			return 1
		}
		return 0
	}
	return slices.SortedStableFunc(slices.Values(points), func(a, b Point) int {
		if order := cmp.Compare(class(a), class(b)); order != 0 || !a.Finished {
			return order
		}
		return cmp.Compare(a.Metrics[main].Mean, b.Metrics[main].Mean)
	})
}

// behind returns the interval of how far p's main metric lies above the best point's, seed by seed. Both have finished.
func (p Point) behind(best Point) *Interval {
	return meanInterval(floats.SubTo(make([]float64, len(p.bySeed)), p.bySeed, best.bySeed))
}
