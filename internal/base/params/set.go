package params

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
)

// Defaults returns every parameter at its default.
func Defaults() Values {
	var v Values
	for _, p := range table() {
		p.store(&v, p.Default)
	}
	return v
}

// Set gives a parameter a value typed on a command line. As in ROS 2, the value
// may stand in quotes.
func (v *Values) Set(name, text string) error {
	if n := len(text); n >= 2 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		text = text[1 : n-1]
	}
	return v.set(name, text, "")
}

// set resolves a relative path against dir.
func (v *Values) set(name, text, dir string) error {
	p, err := Lookup(name)
	if err != nil {
		return err
	}
	value, err := parse(p.Kind, text)
	if err != nil {
		return fmt.Errorf("parameter %s: %w", name, err)
	}
	if p.Path {
		value.Text = resolve(value.Text, dir)
	}
	return p.Put(v, value)
}

func resolve(path, dir string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if dir == "" || path == "" || path == "builtin" || path == CostmapTopic || strings.HasPrefix(path, "builtin:") || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// A checker is a group of parameters with a rule that spans several of them.
type checker interface{ check(v *Values) error }

// Validate checks each value, and then the rules of every group that is a checker.
func (v *Values) Validate() error {
	var problems []error
	for _, p := range table() {
		problems = append(problems, p.check(p.Get(v)))
	}
	for _, field := range reflect.ValueOf(v).Elem().Fields() {
		if group, ok := reflect.TypeAssert[checker](field.Addr()); ok {
			problems = append(problems, group.check(v))
		}
	}
	return errors.Join(problems...)
}

// Changed lists the parameters whose values differ between a and b.
func Changed(a, b *Values) []Param {
	var changed []Param
	for _, p := range table() {
		if p.Get(a) != p.Get(b) {
			changed = append(changed, p)
		}
	}
	return changed
}
