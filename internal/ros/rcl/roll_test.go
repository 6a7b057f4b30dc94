package rcl

import (
	"strings"
	"testing"

	"dmdmpc/internal/ros/transport"
)

// In a script +a joins, -a leaves, a is heard, and a digit is the count that a call must then give.
func TestRoll(t *testing.T) {
	for name, script := range map[string]string{
		"each counts once":                   "0 +a +b 2 a a 1 b 0",
		"heard before the first call":        "+a +b a 1",
		"heard before it is matched":         "a +a 0",
		"a leaver unsettles nobody":          "+a +b a b 0 -a 0 +c 1",
		"the silent one stays":               "+a +b a 1 -a 1 b 0",
		"the silent one leaves":              "+a +b a 1 -b 1 a 0",
		"last words are not another's":       "+a +b 2 -a a 1",
		"a passer-by is not the silent one":  "+a 1 +b 2 b 1 -b 1 +c 2 c 1 -c 1",
		"a swap between calls is forgotten":  "+a a 0 -a +b b 0 +c 1",
		"everybody leaves, and one is fresh": "+a a 0 -a 0 +b 1",
	} {
		r, matched := newRoll(), 0
		for i, step := range strings.Fields(script) {
			switch c := step[0]; {
			case c == '+':
				matched++
			case c == '-':
				matched--
			case c >= 'a':
				r.rise(matched)
				r.hear(transport.WriterID{c})
			case r.call(matched) != int(c-'0'):
				t.Errorf("%s: step %d of %q gives %d", name, i, script, r.unheard)
			}
		}
	}
}
