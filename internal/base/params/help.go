package params

import (
	"cmp"
	"fmt"
	"strings"
)

// Help lists every parameter for a terminal.
func Help() string {
	var b strings.Builder
	group := ""
	for _, p := range table() {
		if p.Group != group {
			group = p.Group
			fmt.Fprintf(&b, "\n%s:\n", group)
		}
		facts := p.Kind.String()
		if allowed := cmp.Or(p.Allowed(), p.Unit); allowed != "" {
			facts += ": " + allowed
		}
		if p.When != nil {
			facts += "; applies when " + p.When.String()
		}
		if p.Live {
			facts += "; may change while running"
		}
		fmt.Fprintf(&b, "  %s = %s  (%s)\n      %s\n", p.Name, cmp.Or(p.Default.String(), `""`), facts, p.Help)
	}
	return strings.TrimPrefix(b.String(), "\n")
}
