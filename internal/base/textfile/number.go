package textfile

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// parseNumber reads a finite number with either decimal mark, and returns the mark, or 0 if it has none.
func parseNumber(cell string) (value float64, mark byte, ok bool) {
	cell = strings.ReplaceAll(cell, "\u2212", "-")
	if i := strings.IndexAny(cell, ".,"); i >= 0 {
		mark = cell[i]
	}
	if mark == ',' {
		if cell[0] == ',' || cell[len(cell)-1] == ',' {
			return 0, 0, false
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.ContainsAny(cell, "xX_") {
		return 0, 0, false
	}
	return value, mark, true
}

var mayBeThousands = regexp.MustCompile(`^\D?[1-9]\d{0,2},\d{3}$`)

// findDecimalMark takes the commoner mark. A cell such as 1,234 proves nothing.
func findDecimalMark(rows []row) byte {
	const enough = 10_000
	lead := 0 // of commas over points
	for _, r := range rows[:min(len(rows), enough)] {
		for _, cell := range r.cells {
			switch _, mark, _ := parseNumber(cell); {
			case mark == '.':
				lead--
			case mark == ',' && !mayBeThousands.MatchString(cell):
				lead++
			}
		}
	}
	if lead > 0 {
		return ','
	}
	return '.'
}

var errMissing = errors.New("is missing a value")

func readNumber(cell string, decimalMark byte) (float64, error) {
	value, mark, ok := parseNumber(cell)
	switch {
	case ok && (mark == 0 || mark == decimalMark):
		return value, nil
	case ok && mark == '.':
		return 0, errors.New("has a point, where the rest of the file has decimal commas")
	case ok:
		return 0, errors.New("has a comma that may separate thousands or decimals; write numbers as 1234.5")
	}
	switch strings.ToLower(cell) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "null", "none":
		return math.NaN(), errMissing
	}
	return 0, errors.New("is not a finite number")
}
