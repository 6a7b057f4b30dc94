package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/params"
)

// settings holds --config and --set in the order given, because later ones win.
type settings struct {
	steps []func(*params.Values) error
	files []string // of --config
	node  string
}

// addSettings gives a command --config, --set and --node.
func addSettings(cmd *cobra.Command) *settings {
	s := &settings{node: params.Offline}
	flags := cmd.Flags()
	flags.Func("config", "read parameters from a ROS 2 parameter `FILE` (repeatable)", func(file string) error {
		s.files = append(s.files, file)
		s.steps = append(s.steps, func(v *params.Values) error { return v.LoadFile(file, s.node) })
		return nil
	})
	flags.Func("set", "set a parameter, as `NAME=VALUE` (repeatable; see dmdmpc help parameters)", func(pair string) error {
		name, text, ok := strings.Cut(pair, "=")
		if !ok {
			return fmt.Errorf("write it as %s=VALUE", pair)
		}
		name = strings.TrimSpace(strings.TrimSuffix(name, ":")) // ROS's name:=value
		s.steps = append(s.steps, func(v *params.Values) error { return v.Set(name, text) })
		return nil
	})
	flags.StringVar(&s.node, "node", s.node, "read --config as the node of this full `NAME` would, if it has sections for several cars")
	return s
}

// values returns the defaults with the settings applied. The model and the map
// are the embedded ones unless something names others.
func (s *settings) values() (params.Values, error) {
	v := params.Defaults()
	err := s.apply(&v)
	v.Model, v.Costmap = cmp.Or(v.Model, "builtin"), cmp.Or(v.Costmap, "builtin")
	return v, err
}

// apply lays the settings over v and validates the result.
func (s *settings) apply(v *params.Values) error {
	for _, step := range s.steps {
		if err := step(v); err != nil {
			return err
		}
	}
	return v.Validate()
}
