package sweep

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"dmdmpc/internal/base/params"
)

// format is the version of all that a sweep stores.
const format = 1

// manifest holds everything that a sweep's results depend on.
type manifest struct {
	Format  int               `json:"format"`
	Subject string            `json:"subject"`
	Options map[string]string `json:"options"`
	grid
	Inputs     map[string][]string `json:"inputs"` // fingerprints of the files' contents
	Parameters map[string]string   `json:"parameters"`
}

// id ties a result's file to the manifest that it was made under.
func (m manifest) id() (string, error) {
	return fingerprint(func(w io.Writer) error { return json.NewEncoder(w).Encode(m) })
}

func (m manifest) validate() error {
	if metricsOf[m.Subject] == nil {
		return fmt.Errorf("the subject %q is unknown", m.Subject)
	}
	return m.grid.validate()
}

// facts spells the manifest out, so that a difference from other can be named.
func (m manifest) facts(other manifest) map[string]string {
	var axes []string
	for _, axis := range m.Axes {
		axes = append(axes, fmt.Sprintf("%s=%q", axis.Name, axis.Values))
	}
	facts := map[string]string{"the grid": strings.Join(axes, " "), "the seeds": fmt.Sprint(m.Seeds)}
	for name, fingerprints := range m.Inputs {
		facts["the content of "+name] = strings.Join(fingerprints, " ")
	}
	maps.Copy(facts, m.Options)
	maps.Copy(facts, params.FromSweep(m.Parameters, other.Parameters))
	for _, p := range params.Table() {
		if p.Group == "Node" { // only the live process reads these
			delete(facts, p.Name)
		}
	}
	return facts
}

// differences lists the ways in which other is not the same sweep.
func (m manifest) differences(other manifest) []string {
	if m.Subject != other.Subject {
		return []string{fmt.Sprintf("a %s, not a %s", m.Subject, other.Subject)}
	}
	mine, theirs := m.facts(other), other.facts(m)
	both := maps.Clone(mine)
	maps.Copy(both, theirs)
	var all []string
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if mine[name] != theirs[name] {
			all = append(all, fmt.Sprintf("%s: %s, not %s", name, brief(mine[name]), brief(theirs[name])))
		}
	}
	return all
}

func brief(text string) string {
	const longest = 120
	switch runes := []rune(text); {
	case text == "":
		return "none"
	case len(runes) > longest:
		return string(runes[:longest/2]) + "…" + string(runes[len(runes)-longest/2:])
	}
	return text
}
