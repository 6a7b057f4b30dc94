package textfile

import (
	"encoding/csv"
	"regexp"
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
func findSeparator(lines []string) rune {
	const sample = 500
	best, bestScore := ',', 0.0
	for _, separator := range ",;\t| " {
		score := 0.0
		for _, r := range splitRows(lines[:min(len(lines), sample)], separator) {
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

// A spreadsheet's error in the first column marks a broken row, not a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|NAME\?|[A-Z/0]+!|#+[,;\t|]\s*[-+\d#])`)

// mostRowsReserved keeps a file of blank lines from taking memory for each.
const mostRowsReserved = 1 << 23

// splitRows leaves out blank rows.
func splitRows(lines []string, separator rune) []row {
	rows := make([]row, 0, min(len(lines), mostRowsReserved))
	for i := 0; i < len(lines); {
		cells, taken := splitRecord(lines[i:], separator)
		for j, cell := range cells {
			cells[j] = strings.TrimSpace(cell)
		}
		r := row{line: i + 1, cells: cells}
		if len(cells) > 0 && strings.HasPrefix(cells[0], "#") && !spreadsheetError.MatchString(strings.TrimLeft(lines[i], ` "`)) {
			r.comment = true
			if r.cells[0] = strings.TrimLeft(cells[0], "# "); r.cells[0] == "" && separator == spaces {
				r.cells = r.cells[1:]
			}
		}
		if r.used() > 0 {
			rows = append(rows, r)
		}
		i += taken
	}
	return rows
}

// splitRecord splits the record that starts lines, and says how many lines it
// takes. A stray quote is plain text, and so cannot swallow the rows after it.
func splitRecord(lines []string, separator rune) (cells []string, taken int) {
	const longest = 20 // lines in a quoted cell
	if separator == spaces {
		return strings.Fields(lines[0]), 1
	}
	if strings.Contains(lines[0], `"`) && !strings.HasPrefix(lines[0], "#") {
		quotes := 0
		for n, line := range lines[:min(len(lines), longest)] {
			if quotes += strings.Count(line, `"`); quotes%2 != 0 {
				continue
			}
			reader := csv.NewReader(strings.NewReader(strings.TrimRight(strings.Join(lines[:n+1], "\n"), " ")))
			reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
			if cells, err := reader.Read(); err == nil {
				return cells, n + 1
			}
			break
		}
	}
	return strings.Split(lines[0], string(separator)), 1
}
