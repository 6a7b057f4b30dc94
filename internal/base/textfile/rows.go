package textfile

import (
	"encoding/csv"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// A row is one record of a table, with its cells trimmed.
type row struct {
	line    int
	cells   []string
	comment bool // it began with #, which is removed
}

// used is the number of cells up to the last that is not empty.
func (r row) used() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// census counts the cells that hold anything, and those that hold a number.
func (r row) census() (filled, numbers int) {
	for _, cell := range r.cells {
		if cell != "" {
			filled++
		}
		if _, _, ok := parseNumber(cell); ok {
			numbers++
		}
	}
	return filled, numbers
}

func (r row) isData() bool {
	_, numbers := r.census()
	return !r.comment && numbers >= 2
}

// spaces, as a separator, stands for any run of white space.
const spaces = ' '

// findSeparator returns the separator under which the first lines look most like numbers.
func findSeparator(text string) rune {
	const sample = 500
	lines := strings.SplitAfterN(text, "\n", sample+1)
	text = strings.Join(lines[:min(len(lines), sample)], "")
	best, bestScore := ',', 0.0
	for _, separator := range ",;\t " {
		score := 0.0
		for _, r := range splitRows(text, separator) {
			if r.isData() {
				filled, numbers := r.census()
				score += float64(numbers) / float64(filled)
			}
		}
		// Splitting at spaces cuts text cells apart and loses empty ones, so it must win clearly.
		if separator == spaces {
			score *= 0.75
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

var spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|NAME\?|[A-Z/0]+!)`)

// mostRowsReserved keeps a file of blank lines from taking memory for each.
const mostRowsReserved = 1 << 23

// splitRows leaves out blank rows.
func splitRows(text string, separator rune) []row {
	rows := make([]row, 0, min(strings.Count(text, "\n")+1, mostRowsReserved))
	for line, cells := range records(text, separator) {
		for j, cell := range cells {
			cells[j] = strings.TrimSpace(cell)
		}
		r := row{line: line, cells: cells}
		if len(cells) > 0 && strings.HasPrefix(cells[0], "#") && !r.startsWithError() {
			r.comment = true
			if r.cells[0] = strings.TrimLeft(cells[0], "# "); r.cells[0] == "" && separator == spaces {
				r.cells = r.cells[1:]
			}
		}
		if r.used() > 0 {
			rows = append(rows, r)
		}
	}
	return rows
}

// startsWithError tells a spreadsheet's #DIV/0! or ##### in the first column from a comment.
func (r row) startsWithError() bool {
	filled, numbers := r.census()
	return spreadsheetError.MatchString(r.cells[0]) || strings.Trim(r.cells[0], "#") == "" && len(r.cells[0]) > 2 && 2*numbers >= filled
}

// records yields the cells of each record with its line.
func records(text string, separator rune) iter.Seq2[int, []string] {
	return func(yield func(int, []string) bool) {
		if separator == spaces {
			n := 0
			for line := range strings.Lines(text) {
				if n++; !yield(n, strings.Fields(line)) {
					return
				}
			}
			return
		}
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma, reader.TrimLeadingSpace, reader.LazyQuotes, reader.FieldsPerRecord = separator, separator != '\t', true, -1
		// With these settings the only error is the end of the text.
		for cells, err := reader.Read(); err == nil; cells, err = reader.Read() {
			if line, _ := reader.FieldPos(0); !yield(line, cells) {
				return
			}
		}
	}
}

// swallowsRows reports whether a quote that is never closed has made one cell of the rows after it.
func (r row) swallowsRows(separator rune) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool {
		_, below, _ := strings.Cut(cell, "\n")
		return below != "" && slices.ContainsFunc(splitRows(strings.ReplaceAll(below, `"`, ""), separator), row.isData)
	})
}
