package textfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// findHeader picks the row that names the columns from those above the first
// row of numbers. It returns nil if they are only titles and comments.
func findHeader(above []row, first row) ([]string, error) {
	names := func(r row) bool {
		filled, numbers := r.census()
		return filled >= 2 && numbers == 0
	}
	fits := func(r row) bool { return names(r) && first.used() <= r.used() && r.used() <= len(first.cells) }
	plain := slices.DeleteFunc(slices.Clone(above), func(r row) bool { return r.comment })

	if n := len(plain); n > 0 {
		last := plain[n-1]
		switch i := slices.IndexFunc(above, func(r row) bool { return r.line == last.line }); {
		case i > 0 && isUnits(last) && fits(above[i-1]):
			return withUnits(above[i-1], last), nil
		case fits(last):
			return last.cells[:last.used()], nil
		}
	}
	for _, r := range slices.Backward(above) {
		filled, _ := r.census()
		prose := strings.Contains(strings.Join(r.cells, ""), " ")
		switch {
		case r.comment && fits(r):
			return r.cells[:r.used()], nil
		case names(r) && (!r.comment || !prose):
			return nil, fmt.Errorf("line %d names %d columns, but line %d has %d cells; decimal commas need semicolons between the cells",
				r.line, r.used(), first.line, first.used())
		case !r.comment && (filled > 1 || isBrokenRow(r) || slices.ContainsFunc(above, func(h row) bool { return h.line < r.line && fits(h) })):
			return nil, fmt.Errorf("line %d is neither a header nor a row of numbers; start it with # if it is a remark", r.line)
		}
	}
	return nil, nil
}

var startsAsNumber = regexp.MustCompile(`^[-+]?\.?\d`)

func isBrokenRow(r row) bool { return startsAsNumber.MatchString(strings.Join(r.cells, "")) }

var unit = regexp.MustCompile(`^([(\[].*[)\]]|-|[cmk]?m|[mun]?s|sec|rad|deg|°|%|(m|rad|deg)/s|km/h|)$`)

func isUnits(r row) bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return !unit.MatchString(cell) })
}

func withUnits(header, units row) []string {
	names := header.cells[:header.used()]
	for i, cell := range units.cells[:min(len(units.cells), len(names))] {
		if cell != "" {
			names[i] += " [" + strings.Trim(cell, "[]()") + "]"
		}
	}
	return names
}

var siUnit = regexp.MustCompile(`(?i)[(\[]\s*(m|s|sec|rad|m/s|rad/s|-)\s*[)\]]$`)

// sameName ignores case, spaces and punctuation, and an SI unit in brackets.
// Any other unit stays part of the name, so that degrees never pass for radians.
func sameName(header, name string) bool {
	want := letters(name)
	return want != "" && (letters(header) == want || letters(siUnit.ReplaceAllString(header, "")) == want)
}

func letters(name string) string {
	name = strings.NewReplacer("°", "deg", "%)", "percent", "%]", "percent").Replace(name)
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '\uFFFD' {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
