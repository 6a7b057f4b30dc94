package params

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"dmdmpc/internal/base/textfile"
)

// Offline stands for the node's name when a file is read by the offline tool,
// which has none. It takes every section that was written for this project.
const Offline = ""

const maxFileBytes = 1 << 20

// Applied says what a parameter file did.
type Applied struct {
	Names    []string // of the parameters that it set
	Warnings []string
}

// LoadFile is ApplyFile for a file that must give no cause for a warning, such as a profile.
func (v *Values) LoadFile(file, node string) error {
	next := *v
	applied, err := next.ApplyFile(file, node)
	if err == nil && len(applied.Warnings) > 0 {
		err = errors.New(applied.Warnings[0])
	}
	if err == nil {
		*v = next
	}
	return err
}

// ApplyFile applies a ROS 2 parameter file to the node with the given full name,
// such as /robot1/dmdmpc. Sections apply in the file's order, and those of other
// nodes are ignored. What ROS would pass over is a warning, unless it is
// evidently meant for this node. After an error v is unchanged.
func (v *Values) ApplyFile(file, node string) (applied Applied, err error) {
	text, err := textfile.Read(file, maxFileBytes)
	if err != nil {
		return Applied{}, fmt.Errorf("parameter file %w", err)
	}
	// An absolute directory keeps a file named "builtin" apart from the word.
	dir, err := filepath.Abs(filepath.Dir(file))
	if err == nil {
		applied, err = v.load(text, dir, node)
	}
	if err != nil {
		return Applied{}, fmt.Errorf("parameter file %s: %w", file, err)
	}
	for i, text := range applied.Warnings {
		applied.Warnings[i] = fmt.Sprintf("parameter file %s: %s", file, text)
	}
	return applied, nil
}

func (v *Values) load(text, dir, node string) (applied Applied, err error) {
	all, err := parseSections(text)
	if err == nil && node != Offline {
		err = checkSkipped(all, node)
	}
	if err != nil {
		return applied, err
	}
	sections, err := choose(all, node)
	if err != nil && node != Offline { // a robot's nodes may all be given the same files
		return Applied{Warnings: []string{err.Error()}}, nil
	} else if err != nil {
		return applied, err
	}
	next := *v
	var foreign []string
	for _, s := range sections {
		strict := s.isEvidentlyOurs()
		for _, e := range s.entries {
			switch warning, retired := Retired(e.name); {
			case IsROSs(e.name):
			case retired:
				applied.Warnings = append(applied.Warnings, fmt.Sprintf("line %d: %s", e.line, warning))
			case !strict && mayBeForeign(e.name):
				foreign = append(foreign, e.name)
			default:
				if err := e.apply(&next, dir, &applied); err != nil {
					return applied, fmt.Errorf("line %d: %w%s", e.line, err, s.hint(e))
				}
			}
		}
	}
	*v = next
	if foreign != nil {
		applied.Warnings = append(applied.Warnings, "ignoring what is no parameter of dmdmpc: "+some(foreign))
	}
	return applied, nil
}

// hint tells what to do with an unknown name in a section that other nodes read too.
func (s section) hint(e entry) string {
	if s.bare || s.namesANode() || resemblesOurs(e.name) {
		return ""
	}
	return ". If it is another node's, move it under that node's name"
}

// some lists the first few names.
func some(names []string) string {
	const few = 10
	if len(names) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
	}
	return strings.Join(names, ", ")
}

func (e entry) apply(v *Values, dir string, applied *Applied) error {
	p, err := Lookup(e.name)
	switch {
	case err != nil:
		return err
	case e.shape != "":
		return fmt.Errorf("parameter %s: takes one %s, but has %s", e.name, p.Kind, e.shape)
	case strings.ContainsRune(e.text, '\uFFFD'):
		return fmt.Errorf("parameter %s: %q is in a legacy code page; save the file as UTF-8", e.name, e.text)
	}
	if err := v.set(e.name, e.text, dir); err != nil {
		return err
	}
	applied.Names = append(applied.Names, e.name)
	if p.Kind != String && octal.MatchString(e.text) {
		applied.Warnings = append(applied.Warnings, fmt.Sprintf("line %d: %s is octal, as in ROS, so %s is %s", e.line, e.text, e.name, p.Get(v)))
	}
	return nil
}
