package textfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Table is a table of numbers from a CSV file, in which some columns may be text.
//
// Cells may be separated by commas, semicolons, tabs or spaces, and may be
// quoted. Numbers may have decimal commas. Titles above the header, blank rows
// and comments that start with # are skipped. The header may itself be such a
// comment, have a row of units below it, or be absent.
type Table struct {
	// Header holds the columns' names as written, and is nil if the file has none.
	Header []string
	// Notes says which lines were left out, other than titles and comments.
	Notes []string

	name        string
	rows        []row
	width       int
	decimalMark byte
}

// ReadTable reads the file at path, which may hold at most limit bytes. All
// errors, the Table's too, name the file and any line at fault.
func ReadTable(path string, limit int64) (*Table, error) {
	text, err := Read(path, limit)
	if err != nil {
		return nil, err
	}
	t := &Table{name: path}
	if err := t.parse(text); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

func (t *Table) parse(text string) error {
	separator, lastLine := findSeparator(text), strings.Count(text, "\n")+1
	rows := splitRows(text, separator)
	if i := slices.IndexFunc(rows, func(r row) bool { return r.swallowsRows(separator) }); i >= 0 {
		return fmt.Errorf("line %d opens a quote that does not end with its cell", rows[i].line)
	}
	start := slices.IndexFunc(rows, row.isData)
	if start < 0 {
		return errors.New("no row holds two or more numbers")
	}
	var err error
	if t.Header, err = findHeader(rows[:start], rows[start]); err != nil {
		return err
	}
	t.rows = slices.DeleteFunc(rows[start:], func(r row) bool { return r.comment })
	if t.Header == nil && len(t.rows) > 1 && numbersColumns(t.rows[0]) {
		t.Notes = append(t.Notes, fmt.Sprintf("line %d only numbers the columns, and was left out", t.rows[0].line))
		t.rows = t.rows[1:]
	}
	t.width = max(len(t.Header), t.rows[0].used())
	// A logger that is killed stops in the middle of a line.
	if last := t.rows[len(t.rows)-1]; len(t.rows) > 2 && last.line == lastLine && len(last.cells) < t.width {
		t.Notes = append(t.Notes, fmt.Sprintf("line %d, the last, is cut short and was left out", last.line))
		t.rows = t.rows[:len(t.rows)-1]
	}
	for _, r := range t.rows {
		if len(r.cells) < t.width || r.used() > t.width {
			return fmt.Errorf("line %d has %d cells, but the table has %d columns", r.line, r.used(), t.width)
		}
	}
	t.decimalMark = findDecimalMark(t.rows)
	return nil
}

// numbersColumns recognises the header that pandas gives to columns with no names: 0, 1, 2.
func numbersColumns(r row) bool {
	cells := r.cells
	if cells[0] == "" { // above the index
		cells = cells[1:]
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return len(r.cells) > 2
}

// MostlyNumbers tells a column of numbers with some faults from one of text.
func (t *Table) MostlyNumbers(column int) bool {
	numbers := 0
	for _, r := range t.rows {
		if _, _, ok := parseNumber(r.cells[column]); ok {
			numbers++
		}
	}
	return 2*numbers > len(t.rows)
}

// Len is the number of rows of data, which is at least one.
func (t *Table) Len() int { return len(t.rows) }

// Width is the number of columns.
func (t *Table) Width() int { return t.width }

// Line returns the line of the file on which a row stands.
func (t *Table) Line(row int) int { return t.rows[row].line }

// Column finds the column with the first of the names that the header has, or
// returns -1. "Yaw Rate (rad/s)" matches both yaw_rate and yaw_rate_rad_s, but
// "yaw [deg]" matches only yaw_deg. Two columns of that name are an error.
func (t *Table) Column(names ...string) (int, error) {
	for _, name := range names {
		matches := func(header string) bool { return sameName(header, name) }
		first := slices.IndexFunc(t.Header, matches)
		if first < 0 {
			continue
		}
		if gap := slices.IndexFunc(t.Header[first+1:], matches); gap >= 0 {
			return -1, fmt.Errorf("%s: columns %d and %d are both named %s", t.name, first+1, first+gap+2, name)
		}
		return first, nil
	}
	return -1, nil
}

// Floats returns a column in which every cell must be a finite number.
func (t *Table) Floats(column int) ([]float64, error) { return t.floats(column, false) }

// FloatsWithGaps is like Floats, but gives NaN for a cell that is empty or says NaN or N/A.
func (t *Table) FloatsWithGaps(column int) ([]float64, error) { return t.floats(column, true) }

func (t *Table) floats(column int, gaps bool) ([]float64, error) {
	values := make([]float64, len(t.rows))
	for i, r := range t.rows {
		var err error
		values[i], err = readNumber(r.cells[column], t.decimalMark)
		if err == nil || gaps && errors.Is(err, errMissing) {
			continue
		}
		label := fmt.Sprint(column + 1)
		if t.Header != nil {
			label += fmt.Sprintf(" (%.40s)", strings.ReplaceAll(t.Header[column], "\n", " "))
		}
		return nil, fmt.Errorf("%s: line %d, column %s: %.40q %w", t.name, r.line, label, r.cells[column], err)
	}
	return values, nil
}
