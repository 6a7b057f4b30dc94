package sweep

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"

	"dmdmpc/internal/base/atomicfile"
)

const indexFile = "index.html"

// indexMark tells our page from one that a user has put into a sweep's directory.
const indexMark = `<meta name="generator" content="dmdmpc sweep">`

//go:embed index.html
var indexSource string

var indexTemplate = template.Must(template.New(indexFile).Parse(indexSource))

type indexPage struct {
	Summary
	Seeds   int
	Options map[string]string
	Main    string   // the label of the metric that ranks
	Labels  []string // of the metrics
	Rows    []indexRow
	Ties    int // points that the seeds cannot tell from the best
	Plots   []indexPlot
}

type indexRow struct {
	Point
	Verdict string
	Best    bool
	Figures []Figure
}

type indexPlot struct{ File, Label string }

func (s *Store) writeIndex(summary *Summary, plotted bool) error {
	path := filepath.Join(s.dir, indexFile)
	if old, err := os.ReadFile(path); err == nil && !bytes.Contains(old, []byte(indexMark)) {
		summary.Warnings = append(summary.Warnings, path+" was not written by a sweep, so it is left as it is")
		return nil
	}
	metrics := metricsOf[s.manifest.Subject]
	page := indexPage{Summary: *summary, Seeds: len(s.manifest.Seeds), Options: s.manifest.Options, Main: metrics[0].label}
	for _, m := range metrics {
		if page.Labels = append(page.Labels, m.label); plotted {
			page.Plots = append(page.Plots, indexPlot{m.plotFile(), m.label})
		}
	}
	for i, p := range rank(summary.Points, metrics[0].name) {
		row := indexRow{Point: p, Best: i == 0 && p.Finished}
		row.Verdict = page.judge(row)
		for _, m := range metrics {
			row.Figures = append(row.Figures, p.Metrics[m.name])
		}
		page.Rows = append(page.Rows, row)
	}
	return atomicfile.Write(path, func(w io.Writer) error { return indexTemplate.Execute(w, page) })
}

func (page *indexPage) judge(row indexRow) string {
	switch {
	case row.Short > 0:
		return fmt.Sprintf("did not finish in %d of %d runs", row.Short, row.Done)
	case !row.Finished:
		return fmt.Sprintf("only %d of %d runs are done", row.Done, page.Seeds)
	case row.Best:
		return "best"
	case row.Metrics["off_track"].Mean > 0 && page.Best.Metrics["off_track"].Mean == 0:
		return "left the track"
	}
	gap := row.behind(*page.Best)
	switch {
	case gap == nil:
		return "finished"
	case gap.Low > 0:
		return fmt.Sprintf("worse by %.3g to %.3g", gap.Low, gap.High)
	}
	page.Ties++
	return "not clearly worse"
}
