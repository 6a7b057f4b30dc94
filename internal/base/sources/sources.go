// Package sources lays parameter files, the environment and the command line
// over each other, in the same way for every program.
package sources

import (
	"fmt"
	"maps"
	"slices"

	"dmdmpc/internal/base/params"
)

// Setting is a parameter file on a command line or, without one, a single parameter.
type Setting struct {
	File       string
	Name, Text string
}

// Notes is what the user should be told of the files and the environment.
type Notes struct {
	Sources  []string // one for each variable that names a parameter
	Warnings []string
	NoEffect []string // those of the warnings that are about a setting which does not apply
}

// warnOfNoEffect takes the names that the user set.
func (n *Notes) warnOfNoEffect(v *params.Values, given []string) {
	n.NoEffect = v.NoEffect(given)
	n.Warnings = append(n.Warnings, n.NoEffect...)
}

// Apply lays a command line's settings over v in their order, as the node of
// that full name reads them, and validates the result. The environment beats
// the files, but may not loosen a limit that they give. A single setting beats it.
func Apply(v *params.Values, node string, line []Setting) (Notes, error) {
	o, err := applyLine(v, node, line)
	if err != nil {
		return Notes{}, err
	}
	notes, err := applyEnvironment(v, o)
	notes.Warnings = append(o.warnings, notes.Warnings...)
	if err != nil {
		return notes, err
	}
	if err := v.Validate(); err != nil {
		return notes, err
	}
	given := o.names()
	for p := range variables() {
		given = append(given, p.Name)
	}
	notes.warnOfNoEffect(v, given)
	return notes, nil
}

// ApplyToRecord is Apply for the values of a flight record, which beat the environment.
func ApplyToRecord(v *params.Values, node string, line []Setting) (Notes, error) {
	o, err := applyLine(v, node, line)
	if err != nil {
		return Notes{}, err
	}
	notes := Notes{Warnings: o.warnings}
	notes.warnOfNoEffect(v, o.names())
	for p := range variables() {
		notes.Sources = append(notes.Sources, fmt.Sprintf("%s has no effect on a flight record; use --set %s=VALUE", variable(p.Name), p.Name))
	}
	return notes, v.Validate()
}

// origins says where a command line set each parameter.
type origins struct {
	files    map[string]string // the last file that set it
	single   map[string]string // the text of its last single setting
	warnings []string
}

func (o origins) names() []string {
	return slices.AppendSeq(slices.Collect(maps.Keys(o.files)), maps.Keys(o.single))
}

func applyLine(v *params.Values, node string, line []Setting) (origins, error) {
	o := origins{files: map[string]string{}, single: map[string]string{}}
	for _, s := range line {
		switch warning, retired := params.Retired(s.Name); {
		case s.File != "":
			applied, err := v.ApplyFile(s.File, node)
			if err != nil {
				return o, err
			}
			for _, name := range applied.Names {
				o.files[name] = s.File
			}
			o.warnings = append(o.warnings, applied.Warnings...)
		case retired:
			o.warnings = append(o.warnings, warning)
		case !params.IsROSs(s.Name):
			if err := v.Set(s.Name, s.Text); err != nil {
				return o, err
			}
			o.single[s.Name] = s.Text
		}
	}
	return o, nil
}
