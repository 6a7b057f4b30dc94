package sources

import (
	"errors"
	"fmt"
	"iter"
	"os"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/viper"

	"dmdmpc/internal/base/params"
)

const (
	prefix     = "DMDMPC_"
	testPrefix = prefix + "TEST_" // how the tests talk to the processes that they start
)

var undot = strings.NewReplacer(".", "_")

func variable(parameter string) string { return prefix + strings.ToUpper(undot.Replace(parameter)) }

// variables yields each parameter that the environment sets, with its text.
func variables() iter.Seq2[params.Param, string] {
	env := viper.NewWithOptions(viper.EnvKeyReplacer(undot))
	env.SetEnvPrefix(strings.TrimSuffix(prefix, "_"))
	env.AutomaticEnv()
	return func(yield func(params.Param, string) bool) {
		for _, p := range params.Table() {
			// A file of variables that was saved on Windows leaves a CR on each.
			if env.IsSet(p.Name) && !yield(p, strings.TrimSpace(env.GetString(p.Name))) {
				return
			}
		}
	}
}

// applyEnvironment checks every variable, even one that a single setting beats.
func applyEnvironment(v *params.Values, o origins) (notes Notes, err error) {
	if notes.Warnings, err = strangers(); err != nil {
		return notes, err
	}
	for p, text := range variables() {
		source, given := variable(p.Name), p.Get(v)
		if err := v.Set(p.Name, text); err != nil {
			return notes, fmt.Errorf("environment variable %s: %w", source, err)
		}
		if text, beaten := o.single[p.Name]; beaten {
			if err := v.Set(p.Name, text); err != nil {
				return notes, err
			}
			source = "the command line, which beats " + source
		} else if file := o.files[p.Name]; file != "" && p.Loosens(given, p.Get(v)) {
			return notes, fmt.Errorf("environment variable %s=%s would loosen the limit %s: %s in %s. Unset it, or give the value with -p or --set",
				source, p.Get(v), p.Name, given, file)
		}
		notes.Sources = append(notes.Sources, fmt.Sprintf("%s is %s, from %s", p.Name, p.Get(v), source))
	}
	return notes, nil
}

// strangers looks at the variables that have our prefix and name no parameter. A slip of the
// finger is an error, and so is a limit that would be lost.
// Any other may be the user's own, such as DMDMPC_HOME, and gets a warning.
func strangers() (warnings []string, err error) {
	for _, entry := range os.Environ() {
		name, text, _ := strings.Cut(entry, "=")
		rest, ours := strings.CutPrefix(name, prefix)
		if !ours || text == "" || strings.HasPrefix(name, testPrefix) {
			continue
		}
		parameter, _ := params.Nearest(rest)
		nearest := variable(parameter)
		if name == nearest {
			continue
		}
		problem := fmt.Sprintf("environment variable %s names no parameter; the nearest is %s", name, nearest)
		const typo = 2 // edits
		if levenshtein.ComputeDistance(variable(rest), nearest) <= min(typo, len(rest)/3) || params.ReadsAsLimit(rest) {
			return nil, errors.New(problem)
		}
		warnings = append(warnings, problem)
	}
	return warnings, nil
}
