// Package sources lays parameter files, the environment and the command line
// over each other, in the same way for every program.
package sources

import "dmdmpc/internal/base/params"

// Setting is a parameter file on a command line or, without one, a single parameter.
type Setting struct {
	File       string
	Name, Text string
}

// Notes is what the user should be told of the files and the environment.
type Notes struct {
	Sources  []string // one for each variable that names a parameter
	Warnings []string
}

// Apply lays a command line's settings over v in their order, as the node of
// that full name reads them, and validates the result. A parameter that the
// environment sets is beyond the reach of files: only a single setting beats it.
func Apply(v *params.Values, node string, line []Setting) (Notes, error) {
	single := map[string]string{}
	var ofFiles []string
	for _, s := range line {
		var err error
		if s.File != "" {
			var warnings []string
			warnings, err = v.ApplyFile(s.File, node)
			ofFiles = append(ofFiles, warnings...)
		} else if !params.IsROSs(s.Name) {
			err, single[s.Name] = v.Set(s.Name, s.Text), s.Text
		}
		if err != nil {
			return Notes{}, err
		}
	}
	notes, err := applyEnvironment(v, single)
	notes.Warnings = append(ofFiles, notes.Warnings...)
	if err != nil {
		return notes, err
	}
	return notes, v.Validate()
}
