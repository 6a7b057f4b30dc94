package report

import (
	"slices"
	"strconv"

	"dmdmpc/internal/base/num"
)

// learnedTables shows what a physical model had found out by the last tick, unless the run brings a table of its own.
func (r *Run) learnedTables() []Table {
	const title = "What was learned of the car"
	if !r.learned.Known || slices.ContainsFunc(r.Tables, func(t Table) bool { return t.Title == title }) {
		return nil
	}
	t := Table{Title: title, Note: "As it stood at the last tick.", Rows: [][]string{{"Quantity", "Value", "Unit"}}}
	for _, f := range r.learned.Figures(nil) {
		t.Rows = append(t.Rows, []string{f.Label, num.Format(f.Value, f.Decimals), f.Unit})
	}
	t.Rows = append(t.Rows, []string{"Delay from a command to the actuators", strconv.FormatInt(r.learned.Delay.Milliseconds(), 10), "ms"})
	return []Table{t}
}
