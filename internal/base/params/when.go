package params

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Condition says when a parameter applies: when each clause has a test that holds.
type Condition []clause

type clause []test

// test compares a parameter with any of some words, or with a number.
type test struct {
	name, operator string
	words          []string
}

var testSyntax = regexp.MustCompile(`^\s*([a-z_.]+)(=|!=|>)([\w.|-]+)\s*$`)

// parseCondition reads a when tag, such as "dynamics=physics|hybrid, samples>1 or loss!=elite".
func parseCondition(tag string) (Condition, error) {
	var c Condition
	for text := range strings.FieldsFuncSeq(tag, func(r rune) bool { return r == ',' }) {
		var tests clause
		for one := range strings.SplitSeq(text, " or ") {
			parts := testSyntax.FindStringSubmatch(one)
			if parts == nil {
				return nil, fmt.Errorf("when: %q is not NAME=WORD|WORD, NAME!=WORD or NAME>NUMBER", one)
			}
			tests = append(tests, test{parts[1], parts[2], strings.Split(parts[3], "|")})
		}
		c = append(c, tests)
	}
	return c, nil
}

func (t test) holds(v *Values) bool {
	p, _ := Lookup(t.name) // a test of this package checks every name
	value := p.Get(v)
	if t.operator == ">" {
		bound, _ := strconv.ParseFloat(t.words[0], 64)
		return value.Float > bound || value.Kind == Int && float64(value.Int) > bound
	}
	return slices.ContainsFunc(t.words, func(word string) bool {
		other, err := parse(p.Kind, word)
		return err == nil && other == value
	}) == (t.operator == "=")
}

func (c clause) String() string {
	var tests []string
	for _, t := range c {
		verb := map[string]string{"=": " is ", "!=": " is not ", ">": " is above "}[t.operator]
		tests = append(tests, t.name+verb+strings.Join(t.words, " or "))
	}
	return strings.Join(tests, ", or ")
}

// String says the condition in words, or nothing if it always holds.
func (c Condition) String() string {
	var clauses []string
	for _, tests := range c {
		clauses = append(clauses, tests.String())
	}
	return strings.Join(clauses, " and ")
}

// Split returns the clause that tests that parameter alone, if there is one, and the other clauses.
func (c Condition) Split(name string) (own, rest Condition) {
	for _, tests := range c {
		if len(tests) == 1 && tests[0].name == name {
			own = append(own, tests)
		} else {
			rest = append(rest, tests)
		}
	}
	return own, rest
}

// unmet returns the first clause that does not hold, or nil.
func (c Condition) unmet(v *Values) clause {
	for _, tests := range c {
		if !slices.ContainsFunc(tests, func(t test) bool { return t.holds(v) }) {
			return tests
		}
	}
	return nil
}

// Applies reports whether the parameter can have an effect, given the other values.
func (p Param) Applies(v *Values) bool { return p.When.unmet(v) == nil }

// NoEffect returns a warning for each of the named parameters that does not apply.
func (v *Values) NoEffect(given []string) (warnings []string) {
	for _, p := range table() {
		if !slices.Contains(given, p.Name) || p.Applies(v) {
			continue
		}
		// Launch files name the built-in model whatever the profile is.
		if text := p.Get(v).Text; p.Path && (text == "" || text == "builtin") {
			continue
		}
		warning := fmt.Sprintf("parameter %s has no effect: it applies only when %s", p.Name, p.When.unmet(v))
		if other, err := Lookup(p.See); err == nil && other.Applies(v) {
			warning += "; see " + p.See
		}
		warnings = append(warnings, warning)
	}
	return warnings
}
