// Package config embeds the shipped profiles, for programs that are installed without this folder.
package config

import (
	"cmp"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/sources"
)

//go:embed *.yaml
var profiles embed.FS

// Names lists the shipped profiles.
func Names() []string {
	names, _ := fs.Glob(profiles, "*.yaml")
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".yaml")
	}
	return names
}

// Load returns the parameters of a profile, with settings on top. The profile is the name
// of a shipped one, or a file. The model and the map are the embedded ones unless others are named.
func Load(profile string, settings map[string]string) (v params.Values, warnings []string, err error) {
	v = params.Defaults()
	var line []sources.Setting
	if text, err := profiles.ReadFile(profile + ".yaml"); err == nil {
		if err := v.ApplyText(string(text)); err != nil {
			return v, nil, err
		}
	} else if _, err := os.Stat(profile); err != nil {
		return v, nil, fmt.Errorf("the profile %q is no file, and none of %s", profile, strings.Join(Names(), ", "))
	} else {
		line = append(line, sources.Setting{File: profile})
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		line = append(line, sources.Setting{Name: name, Text: settings[name]})
	}
	notes, err := sources.Apply(&v, params.Offline, line)
	v.Model, v.Costmap = v.OfflineModel(), cmp.Or(v.Costmap, "builtin")
	return v, append(notes.Sources, notes.Warnings...), err
}
