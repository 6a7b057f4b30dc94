package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// output prints a command's result on standard output, and all else on standard error.
type output struct {
	cmd  *cobra.Command
	json bool
}

// addOutput gives a command --json.
func addOutput(cmd *cobra.Command) *output {
	o := &output{cmd: cmd}
	cmd.Flags().BoolVar(&o.json, "json", false, "print one JSON object and nothing else on standard output")
	return o
}

// print writes result as JSON under --json, and otherwise the table that forPeople fills.
func (o *output) print(result any, forPeople func(*table)) error {
	if o.json {
		encoder := json.NewEncoder(o.cmd.OutOrStdout())
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	}
	t := table{tabwriter.NewWriter(o.cmd.OutOrStdout(), 0, 0, 2, ' ', 0)}
	forPeople(&t)
	return t.w.Flush()
}

// warn prints a warning, with or without --json.
func (o *output) warn(message string) {
	fmt.Fprintln(o.cmd.ErrOrStderr(), "warning:", printable(message))
}

// progress returns a bar that is drawn on a terminal only. A total of -1 gives
// a spinner. Call Close before printing the result.
func (o *output) progress(total int64, label string) *progressbar.ProgressBar {
	w := io.Discard
	if !o.json && term.IsTerminal(int(os.Stderr.Fd())) {
		w = os.Stderr
	}
	return progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetVisibility(w != io.Discard),
		progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish())
}

// table aligns rows of cells in columns.
type table struct{ w *tabwriter.Writer }

// row adds a line. An empty one starts a new block with its own column widths.
func (t *table) row(cells ...string) {
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = printable(cell)
	}
	fmt.Fprintln(t.w, strings.Join(safe, "\t"))
}

// rowf adds a label and a formatted value.
func (t *table) rowf(label, format string, args ...any) { t.row(label, fmt.Sprintf(format, args...)) }

// printable keeps text that came from a file from steering the terminal, or flooding it.
func printable(text string, keep ...rune) string {
	const longest = 8000 // bytes
	if len(text) > longest {
		text = text[:longest] + "…"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && !strings.ContainsRune(string(keep), r) {
			return '\uFFFD'
		}
		return r
	}, text)
}
