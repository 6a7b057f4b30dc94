package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/sources"
)

// settings holds --config and --set in the order given, because later ones win.
type settings struct {
	cmd   *cobra.Command
	line  []sources.Setting
	files []string // of --config
	node  string
	// holdNoEffect leaves the warnings of no effect in noEffect, for a command that knows better which are true.
	holdNoEffect bool
	noEffect     []string
	// recorded says that the settings are laid over a flight record's.
	recorded bool
	told     sync.Once // replay applies the settings many times
}

// addSettings gives a command --config, --set and --node.
func addSettings(cmd *cobra.Command) *settings {
	s := &settings{cmd: cmd, node: params.Offline}
	flags := cmd.Flags()
	flags.Func("config", "read parameters from a ROS 2 parameter `FILE` (repeatable)", func(file string) error {
		if file == "" {
			return errors.New("the path is empty")
		}
		s.files = append(s.files, file)
		s.line = append(s.line, sources.Setting{File: file})
		return nil
	})
	flags.Func("set", "set a parameter, as `NAME=VALUE` (repeatable; see dmdmpc help parameters)", func(pair string) error {
		name, text, ok := strings.Cut(pair, "=")
		if !ok {
			return fmt.Errorf("write it as %s=VALUE", pair)
		}
		name = strings.TrimSpace(strings.TrimSuffix(name, ":")) // ROS's name:=value
		s.line = append(s.line, sources.Setting{Name: name, Text: text})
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
	v.Model, v.Costmap = v.OfflineModel(), cmp.Or(v.Costmap, "builtin")
	return v, err
}

// apply lays the settings and the environment over v, and validates the result.
func (s *settings) apply(v *params.Values) error {
	lay := sources.Apply
	if s.recorded {
		lay = sources.ApplyToRecord
	}
	notes, err := lay(v, s.node, s.line)
	s.told.Do(func() {
		s.noEffect = notes.NoEffect
		for _, text := range notes.Sources {
			fmt.Fprintln(s.cmd.ErrOrStderr(), printable(text))
		}
		for _, text := range notes.Warnings {
			if !s.holdNoEffect || !slices.Contains(notes.NoEffect, text) {
				fmt.Fprintln(s.cmd.ErrOrStderr(), "warning:", printable(text))
			}
		}
	})
	return err
}
