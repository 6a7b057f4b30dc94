package sweep

import (
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dmdmpc/internal/base/atomicfile"
)

const (
	runsFile    = "runs.csv"
	summaryFile = "summary.csv"
)

// Summary is what a store holds.
type Summary struct {
	Runs   int     `json:"runs"`
	Done   int     `json:"done"`
	Points []Point `json:"points"`
	// Best is nil if no point has finished.
	Best *Point `json:"best"`
	// Axes and Metrics name the keys of each point, in order.
	Axes     []string `json:"axes"`
	Metrics  []string `json:"metrics"`
	Warnings []string `json:"-"`
}

// outputs lists what a sweep writes beside its manifest.
func outputs(subject string) []string {
	names := []string{runsDir, runsFile, summaryFile, indexFile}
	for _, m := range metricsOf[subject] {
		names = append(names, m.plotFile())
	}
	return names
}

// Outputs lists the files that Summarize replaces.
func (s *Store) Outputs() (paths []string) {
	for _, name := range outputs(s.manifest.Subject) {
		if name != runsDir {
			paths = append(paths, filepath.Join(s.dir, name))
		}
	}
	return paths
}

// Summarize writes the tables and plots of all that the directory now holds.
func (s *Store) Summarize() (Summary, error) {
	if err := s.load(); err != nil {
		return Summary{}, err
	}
	summary := s.summary()
	if err := writeCSV(filepath.Join(s.dir, runsFile), s.runRows(summary)); err != nil {
		return summary, err
	}
	if err := writeCSV(filepath.Join(s.dir, summaryFile), summary.rows()); err != nil {
		return summary, err
	}
	if reason := unplottable(s.manifest.grid); reason != "" {
		summary.Warnings = append(summary.Warnings, "no plots: "+reason)
		err := s.writeIndex(&summary, false)
		return summary, err
	}
	for _, m := range metricsOf[s.manifest.Subject] {
		err := atomicfile.Write(filepath.Join(s.dir, m.plotFile()), func(w io.Writer) error {
			return writePlot(w, s.manifest.grid, summary.Points, m)
		})
		if err != nil {
			return summary, err
		}
	}
	err := s.writeIndex(&summary, true)
	return summary, err
}

func (s *Store) summary() Summary {
	m := s.manifest
	summary := Summary{Runs: m.runs(), Done: len(s.results), Axes: []string{}}
	for _, axis := range m.Axes {
		summary.Axes = append(summary.Axes, axis.Name)
	}
	for _, metric := range metricsOf[m.Subject] {
		summary.Metrics = append(summary.Metrics, metric.name)
	}
	programs := map[string]bool{}
	for point := range m.points() {
		var runs []outcome
		for seed := range m.Seeds {
			if r, done := s.results[point*len(m.Seeds)+seed]; done {
				runs, programs[r.Program] = append(runs, r.Metrics), true
			}
		}
		summary.Points = append(summary.Points, m.point(point, runs))
	}
	if best := rank(summary.Points, summary.Metrics[0])[0]; best.Finished {
		summary.Best = &best
	}
	if len(programs) > 1 {
		summary.Warnings = append(summary.Warnings,
			"the runs come from different builds: "+strings.Join(slices.Sorted(maps.Keys(programs)), ", "))
	}
	return summary
}

func (s *Store) runRows(summary Summary) [][]string {
	rows := [][]string{slices.Concat(summary.Axes, []string{"seed"}, summary.Metrics)}
	for _, run := range slices.Sorted(maps.Keys(s.results)) {
		point, seed := s.manifest.locate(run)
		row := append(s.manifest.at(point), strconv.Itoa(seed))
		for _, name := range summary.Metrics {
			f := figureOf(s.results[run].Metrics[name])
			row = append(row, cell(f.Mean, f.N > 0))
		}
		rows = append(rows, row)
	}
	return rows
}

func (s Summary) rows() [][]string {
	header := append(slices.Clone(s.Axes), "runs")
	for _, name := range s.Metrics {
		header = append(header, name+"_mean", name+"_std", name+"_n")
	}
	for _, name := range s.Metrics {
		header = append(header, name+"_low", name+"_high")
	}
	rows := [][]string{append(header, "finished")}
	for _, p := range s.Points {
		var row []string
		for _, name := range s.Axes {
			row = append(row, p.Values[name])
		}
		row = append(row, strconv.Itoa(p.Done))
		for _, name := range s.Metrics {
			f := p.Metrics[name]
			row = append(row, cell(f.Mean, f.N > 0), cell(f.Std, f.N > 1), strconv.Itoa(f.N))
		}
		for _, name := range s.Metrics {
			if ci := p.Metrics[name].Interval; ci != nil {
				row = append(row, cell(ci.Low, true), cell(ci.High, true))
			} else {
				row = append(row, "", "")
			}
		}
		rows = append(rows, append(row, cell(indicator(p.Finished)[0], true)))
	}
	return rows
}

func cell(x float64, known bool) string {
	if !known {
		return ""
	}
	return fmt.Sprintf("%.10g", x)
}

var (
	formula        = regexp.MustCompile(`^\s*[-=+@]`)
	negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?(e[-+]\d+)?$`)
)

// writeCSV adds the column format, and puts an apostrophe before text that a
// spreadsheet would run as a formula.
func writeCSV(path string, rows [][]string) error {
	for i, row := range rows {
		for j, text := range row {
			if formula.MatchString(text) && !negativeNumber.MatchString(text) {
				row[j] = "'" + text
			}
		}
		rows[i] = append(rows[i], strconv.Itoa(format))
	}
	rows[0][len(rows[0])-1] = "format"
	return atomicfile.Write(path, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) })
}
