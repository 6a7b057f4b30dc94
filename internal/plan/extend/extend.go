// Package extend holds the users' extensions: those of the program, and the running hooks of one planner.
package extend

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/pkg/controller"
	"dmdmpc/pkg/racecar/extension"
)

var installed []extension.Extension

// Install gives the extensions to every pilot that the program loads. It comes first in a Main.
func Install(all []extension.Extension) error {
	installed = all
	return Declare(all)
}

// Installed returns what Install was given.
func Installed() []extension.Extension { return installed }

// Names lists the extensions' names.
func Names(all []extension.Extension) (names []string) {
	for _, e := range all {
		names = append(names, e.Name)
	}
	return names
}

var validName = regexp.MustCompile(`^[a-z][a-z0-9_]{0,39}$`)

// Declare checks the extensions, and adds their parameters to the table.
func Declare(all []extension.Extension) error {
	for i, e := range all {
		switch {
		case !validName.MatchString(e.Name):
			return fmt.Errorf("extension %.50q: its name needs a lower-case letter, then up to 39 of those, digits or _", e.Name)
		case slices.Contains(Names(all[:i]), e.Name):
			return fmt.Errorf("extension %s: is given twice", e.Name)
		case e.New == nil:
			return fmt.Errorf("extension %s: its New is nil", e.Name)
		}
		if _, err := declare(e); err != nil {
			return err
		}
	}
	return nil
}

func declare(e extension.Extension) ([]params.Param, error) {
	declared := make([]params.Param, len(e.Parameters))
	for i, p := range e.Parameters {
		if !validName.MatchString(p.Name) {
			return nil, fmt.Errorf("extension %s: the parameter %.50q needs a name of lower-case letters, digits and _", e.Name, p.Name)
		}
		var err error
		if declared[i], err = params.Declare(e.Name+"."+p.Name, p.Unit, p.Help, p.Default, p.Min, p.Max); err != nil {
			return nil, fmt.Errorf("extension %s: %w", e.Name, err)
		}
	}
	return declared, nil
}

// Set is the hooks of one planner.
type Set struct {
	Hooks []extension.Hooks
	// Model and Memory are those of the one extension that has a model, if any has.
	Model  func(now *extension.Block, next *extension.Motion)
	Memory []float32

	declared []params.Param
	values   []*float64
}

// Start makes each extension's hooks.
func Start(all []extension.Extension, v *params.Declared) (*Set, error) {
	const maxMemory = 1 << 14
	if err := Declare(all); err != nil {
		return nil, err
	}
	s := &Set{}
	for _, e := range all {
		declared, err := declare(e)
		if err != nil {
			return nil, err
		}
		own := extension.Parameters{}
		for i, p := range declared {
			value := new(v.Number(p))
			own[e.Parameters[i].Name], s.declared, s.values = value, append(s.declared, p), append(s.values, value)
		}
		hooks := e.New(own)
		switch {
		case hooks.Model == nil:
		case s.Model != nil:
			return nil, fmt.Errorf("extension %s: another extension has a Model already", e.Name)
		case len(hooks.Memory) > maxMemory:
			return nil, fmt.Errorf("extension %s: its Memory has %d values, and the most is %d", e.Name, len(hooks.Memory), maxMemory)
		default:
			s.Model, s.Memory = hooks.Model, hooks.Memory
		}
		s.Hooks = append(s.Hooks, hooks)
	}
	return s, nil
}

// Tune brings the extensions' parameters up to date.
func (s *Set) Tune(v *params.Declared) {
	for i, p := range s.declared {
		*s.values[i] = v.Number(p)
	}
}

// Configure lets the extensions change a configuration. A nil Set changes nothing.
func (s *Set) Configure(config controller.Config) (controller.Config, error) {
	if s == nil {
		return config, nil
	}
	next := config
	next.Limits.Min, next.Limits.Max = slices.Clone(config.Limits.Min), slices.Clone(config.Limits.Max)
	for _, hooks := range s.Hooks {
		if hooks.Optimiser != nil {
			hooks.Optimiser(&next)
		}
	}
	if next.Samples != config.Samples || next.Horizon != config.Horizon || next.Rollouts != config.Rollouts ||
		!slices.Equal(next.Limits.Min, config.Limits.Min) || !slices.Equal(next.Limits.Max, config.Limits.Max) {
		return config, errors.New("an extension's Optimiser may not change Samples, Horizon, Rollouts or the limits; set the parameters")
	}
	return next, nil
}
