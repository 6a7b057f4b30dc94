package params

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"dmdmpc/internal/base/textfile"
)

// Offline stands for the node's name when a file is read by the offline tool,
// which has none. It takes every section that was written for this project.
const Offline = ""

const maxFileBytes = 1 << 20

// LoadFile is ApplyFile for a file that must give no cause for a warning, such as a profile.
func (v *Values) LoadFile(file, node string) error {
	next := *v
	warnings, err := next.ApplyFile(file, node)
	if err == nil && len(warnings) > 0 {
		err = errors.New(warnings[0])
	}
	if err == nil {
		*v = next
	}
	return err
}

// ApplyFile applies a ROS 2 parameter file to the node with the given full name,
// such as /robot1/dmdmpc. Sections apply in the file's order, and those of other
// nodes are ignored. What ROS would pass over is a warning, unless it looks like
// a misspelt parameter. After an error v is unchanged.
func (v *Values) ApplyFile(file, node string) (warnings []string, err error) {
	text, err := textfile.Read(file, maxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("parameter file %w", err)
	}
	// An absolute directory keeps a file named "builtin" apart from the word.
	dir, err := filepath.Abs(filepath.Dir(file))
	if err == nil {
		warnings, err = v.load(text, dir, node)
	}
	if err != nil {
		return nil, fmt.Errorf("parameter file %s: %w", file, err)
	}
	for i, text := range warnings {
		warnings[i] = fmt.Sprintf("parameter file %s: %s", file, text)
	}
	return warnings, nil
}

func (v *Values) load(text, dir, node string) (warnings []string, err error) {
	all, err := parseSections(text)
	if err != nil {
		return nil, err
	}
	sections, err := choose(all, node)
	if err != nil && node != Offline { // a robot's nodes may all be given the same files
		return []string{err.Error()}, nil
	} else if err != nil {
		return nil, err
	}
	next := *v
	var foreign []string
	for _, s := range sections {
		for _, e := range s.entries {
			if IsROSs(e.name) {
				continue
			}
			if !s.bare && !resemblesOurs(e.name) {
				foreign = append(foreign, e.name)
			} else if err := e.apply(&next, dir); err != nil {
				return nil, fmt.Errorf("line %d: %w", e.line, err)
			} else if p, _ := Lookup(e.name); p.Kind != String && octal.MatchString(e.text) {
				warnings = append(warnings, fmt.Sprintf("line %d: %s is octal, as in ROS, so %s is %s", e.line, e.text, e.name, p.Get(&next)))
			}
		}
	}
	*v = next
	if foreign != nil {
		warnings = append(warnings, "ignoring what is no parameter of dmdmpc: "+some(foreign))
	}
	return warnings, nil
}

// some lists the first few names.
func some(names []string) string {
	const few = 10
	if len(names) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
	}
	return strings.Join(names, ", ")
}

func (e entry) apply(v *Values, dir string) error {
	p, err := Lookup(e.name)
	switch {
	case err != nil:
		return err
	case e.shape != "":
		return fmt.Errorf("parameter %s: takes one %s, but has %s", e.name, p.Kind, e.shape)
	case strings.ContainsRune(e.text, '\uFFFD'):
		return fmt.Errorf("parameter %s: %q is in a legacy code page; save the file as UTF-8", e.name, e.text)
	}
	return v.set(e.name, e.text, dir)
}

// choose returns the sections that apply to node, of which there must be one.
func choose(all []section, node string) ([]section, error) {
	if len(all) == 0 {
		return nil, errors.New("it sets no parameters")
	}
	var chosen []section
	var others []string
	for _, s := range all {
		if node == Offline && s.isOurs() || node != Offline && matches(s.node, segments(node)) {
			chosen = append(chosen, s)
		} else {
			others = append(others, s.name())
		}
	}
	switch {
	case chosen == nil && node == Offline:
		return nil, fmt.Errorf("no section holds this controller's parameters; it has %s", some(others))
	case chosen == nil:
		return nil, fmt.Errorf("no section applies to the node %s; it has %s. Use the node's full name, or /** for any node",
			node, some(others))
	case node == Offline:
		return chosen, agree(chosen)
	}
	return chosen, nil
}

// matches follows ROS 2: * stands for one segment of a name and ** for any number.
func matches(pattern, name []string) bool {
	// reached[i] says whether the pattern so far can cover name[:i].
	reached := make([]bool, len(name)+1)
	reached[0] = true
	for _, part := range pattern {
		next := make([]bool, len(name)+1)
		for i := range next {
			if part == "**" {
				next[i] = reached[i] || i > 0 && next[i-1]
			} else if i > 0 && reached[i-1] {
				next[i], _ = path.Match(part, name[i-1])
			}
		}
		reached = next
	}
	return reached[len(name)]
}

func segments(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return r == '/' })
}

func (s section) name() string { return "/" + strings.Join(s.node, "/") }

func (s section) isForAnyNode() bool { return strings.Trim(s.name(), "/*") == "" }

// isOurs recognises a renamed node by its parameters: most are ours, or typos of ours.
func (s section) isOurs() bool {
	if s.isForAnyNode() || strings.HasPrefix(path.Base(s.name()), "dmdmpc") {
		return true
	}
	const enough = 50 // entries
	votes := 0
	for _, e := range s.entries[:min(len(s.entries), enough)] {
		if e.name == "use_sim_time" || IsROSs(e.name) { // every node has it
			continue
		}
		if resemblesOurs(e.name) {
			votes++
		} else {
			votes--
		}
	}
	return votes > 0
}

// agree refuses to blend the settings of two nodes, such as two cars, that contradict each other.
func agree(sections []section) error {
	type origin struct{ node, text string }
	seen := map[string]origin{}
	for _, s := range sections {
		if s.isForAnyNode() {
			continue
		}
		for _, e := range s.entries {
			if first, ok := seen[e.name]; ok && first.node != s.name() && first.text != e.text {
				return fmt.Errorf("line %d: %s and %s disagree on %s; choose one with --node", e.line, first.node, s.name(), e.name)
			}
			seen[e.name] = origin{s.name(), e.text}
		}
	}
	return nil
}
