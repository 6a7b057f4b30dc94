package report

import (
	"strconv"

	"dmdmpc/internal/base/num"
)

// learnedTables shows what a physical model had found out by the last tick.
func (r *Run) learnedTables() []Table {
	if !r.learned.Known {
		return nil
	}
	t := Table{Title: "What was learned of the car", Note: "As it stood at the last tick.", Rows: [][]string{{"Quantity", "Value", "Unit"}}}
	for _, f := range r.learned.Figures(nil) {
		t.Rows = append(t.Rows, []string{f.Label, num.Format(f.Value, f.Decimals), f.Unit})
	}
	t.Rows = append(t.Rows, []string{"Delay from a command to the actuators", strconv.FormatInt(r.learned.Delay.Milliseconds(), 10), "ms"})
	return []Table{t}
}
