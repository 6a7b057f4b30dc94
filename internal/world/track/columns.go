package track

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dmdmpc/internal/base/params"
)

// column is a quantity that a track's table may hold, in the order of params.TrackQuantities.
type column int

const (
	columnX column = iota
	columnY
	columnRight
	columnLeft
	columnWidth
	columnInnerX
	columnInnerY
	columnOuterX
	columnOuterY
	columnCount
)

func (c column) String() string { return params.TrackQuantities[c] }

// columnNames may each end in _m too.
var columnNames = [columnCount][]string{
	columnX:      {"x", "x_ref", "pos_x", "px", "cx"},
	columnY:      {"y", "y_ref", "pos_y", "py", "cy"},
	columnRight:  {"w_tr_right", "w_right", "width_right", "right_width", "right", "wr", "rw", "dr"},
	columnLeft:   {"w_tr_left", "w_left", "width_left", "left_width", "left", "wl", "lw", "dl"},
	columnWidth:  {"width", "track_width"},
	columnInnerX: {"inner_x", "x_inner", "x_in", "left_x", "x_left"},
	columnInnerY: {"inner_y", "y_inner", "y_in", "left_y", "y_left"},
	columnOuterX: {"outer_x", "x_outer", "x_out", "right_x", "x_right"},
	columnOuterY: {"outer_y", "y_outer", "y_out", "right_y", "y_right"},
}

// The words of which other names are made.
var (
	leftWords    = strings.Fields("left l")
	rightWords   = strings.Fields("right r")
	measureWords = strings.Fields("w width widths d dist distance n tr bound boundary border wall edge margin clearance room")
	otherUnits   = strings.Fields("mm cm km ft in inch px pixel pixels cell cells deg rad mps")
	notPlaces    = strings.Fields("v vel velocity speed a acc accel acceleration d n normal normvec norm q quat orientation twist " +
		"linear angular left right l r inner outer out bound boundary error err cov tangent dir")

	wordPattern  = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)
	widthPattern = regexp.MustCompile(`(?i)width|left|right|inner|outer|bound|border|wall|margin|clearance|^([lr][bd]?|b[lr])(_m)?$`)
)

func words(name string) []string {
	return strings.Fields(strings.ToLower(strings.Join(wordPattern.FindAllString(name, -1), " ")))
}

func hasAny(words, of []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(of, word) })
}

// looksLikeWidth is wider than what is understood, so that no width is dropped in silence.
func looksLikeWidth(name string) bool {
	w := words(name)
	sided := hasAny(w, leftWords) || hasAny(w, rightWords) || hasAny(w, []string{"in", "out"})
	return widthPattern.MatchString(name) || slices.Equal(w, []string{"w"}) || sided && hasAny(w, measureWords)
}

// findColumns takes what track_columns says, then the header's names, or else what the columns hold.
func (t *table) findColumns(o options) error {
	chosen, err := o.Columns()
	if err != nil {
		return err
	}
	for c := range columnCount {
		t.indices[c] = -1
		if text, ok := chosen[c.String()]; ok {
			if err := t.choose(c, text); err != nil {
				return err
			}
		}
	}
	// Naming one way to give the width sets aside the other.
	_, whole := chosen[columnWidth.String()]
	open := func(c column) bool {
		_, said := chosen[c.String()]
		return !said && (!whole || c != columnLeft && c != columnRight)
	}
	if t.Header == nil {
		return t.recognise(open, o)
	}
	for c := range columnCount {
		if !open(c) {
			continue
		}
		var spellings []string
		for _, name := range columnNames[c] {
			spellings = append(spellings, name, name+"_m")
		}
		i, err := t.Column(spellings...)
		if err != nil {
			return fmt.Errorf("%w: %s", err, howToChoose)
		}
		if !slices.Contains(t.indices[:], i) {
			t.indices[c] = i
		}
	}
	t.findByWords(open)
	return nil
}

const howToChoose = "say which is which with --column QUANTITY=NAME or NUMBER, or the parameter track_columns"

func (t *table) choose(c column, text string) error {
	if text == "none" {
		return nil
	}
	i := slices.Index(t.Header, text)
	if number, err := strconv.Atoi(text); i < 0 && err == nil && number >= 1 && number <= t.Width() {
		i = number - 1
	}
	if i < 0 {
		var err error
		if i, err = t.Column(text); err != nil {
			return err
		}
	}
	if i < 0 {
		return inFile(t.path, fmt.Errorf("track_columns (--column) %s=%.40s names no column: %s", c, text, t.columnsFound()))
	}
	if other := slices.Index(t.indices[:c], i); other >= 0 && (c != columnLeft || column(other) != columnRight) {
		return inFile(t.path, fmt.Errorf("track_columns (--column) gives column %d for both %s and %s", i+1, column(other), c))
	}
	t.indices[c] = i
	return nil
}

// findByWords finds pairs of columns whose names differ only in x and y, or in left and right.
func (t *table) findByWords(open func(column) bool) {
	take := func(a, b column, pairs [][2]int) {
		if len(pairs) == 1 && open(a) && open(b) && !t.has(a, b) {
			t.indices[a], t.indices[b] = pairs[0][0], pairs[0][1]
			t.note("%s and %s were taken as %s and %s", t.label(t.indices[a]), t.label(t.indices[b]), a, b)
		}
	}
	take(columnX, columnY, t.pairs([]string{"x"}, []string{"y"}, func(rest []string) bool { return !hasAny(rest, notPlaces) }))
	if t.has(columnX) {
		pairs := t.pairs(leftWords, rightWords, func(rest []string) bool { return hasAny(rest, measureWords) && !hasAny(rest, []string{"x", "y"}) })
		if len(pairs) > 1 { // those of several lines, such as d_left_iqp and d_left_sp: x's own
			own := slices.DeleteFunc(words(t.Header[t.indices[columnX]]), func(word string) bool { return word == "x" || word == "m" })
			pairs = slices.DeleteFunc(pairs, func(pair [2]int) bool {
				rest := slices.DeleteFunc(words(t.Header[pair[0]]), func(word string) bool {
					return word == "m" || slices.Contains(leftWords, word) || slices.Contains(measureWords, word)
				})
				return !slices.Equal(rest, own)
			})
		}
		take(columnLeft, columnRight, pairs)
	}
}

// pairs finds the columns with one of first in their name and a twin with one of second.
func (t *table) pairs(first, second []string, fits func(rest []string) bool) (pairs [][2]int) {
	without := func(name string, these []string) (string, bool) {
		all := words(name)
		rest := slices.DeleteFunc(slices.Clone(all), func(word string) bool { return slices.Contains(these, word) })
		return strings.Join(rest, " "), len(rest) == len(all)-1 && !hasAny(rest, otherUnits) && fits(rest)
	}
	twins := map[string]int{}
	for j, name := range t.Header {
		if rest, ok := without(name, second); ok {
			twins[rest] = j
		}
	}
	for i, name := range t.Header {
		rest, ok := without(name, first)
		if j, twinned := twins[rest]; ok && twinned {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	return pairs
}

// unusedWidths names the columns that look like widths, other than those in use.
func (t *table) unusedWidths(used ...column) string {
	const shown = 8
	var names []string
	for i, name := range t.Header {
		if looksLikeWidth(name) && len(names) < shown && !slices.ContainsFunc(used, func(c column) bool { return t.indices[c] == i }) {
			names = append(names, name)
		}
	}
	if names == nil {
		return ""
	}
	return fmt.Sprintf("the columns %.24q look like widths but were not used: name them, in metres, with --column left=NAME --column right=NAME, "+
		"or the parameter track_columns", names)
}

func (t *table) label(i int) string {
	if t.Header == nil {
		return fmt.Sprintf("column %d", i+1)
	}
	return fmt.Sprintf("%.40q", t.Header[i])
}

func (t *table) columnsFound() string {
	if t.Header == nil {
		return fmt.Sprintf("it has %d columns and no header", t.Width())
	}
	return fmt.Sprintf("its columns are %.24q", t.Header[:min(len(t.Header), 12)])
}

var (
	curvatureWords = strings.Fields("kappa curvature curv")
	profileWords   = strings.Fields("v vx vel velocity speed ax acc accel acceleration")
	raceWords      = strings.Fields("raceline racetraj racing race opt optimal")
)

func (t *table) hasWord(of []string) bool {
	return slices.ContainsFunc(t.Header, func(name string) bool { return hasAny(words(name), of) })
}

// isRacingLine goes by the header: an optimiser writes curvature and a speed profile, and a logger of waypoints no curvature.
func (t *table) isRacingLine() bool {
	return t.hasWord(curvatureWords) && t.hasWord(profileWords) || t.Header != nil && hasAny(words(t.Header[t.indices[columnX]]), raceWords)
}
