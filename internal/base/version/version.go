// Package version says which build a program is.
package version

import (
	_ "embed"
	"runtime/debug"
	"strings"
)

const release = "0.2.0" // as in the two package.xml files

// git archive replaces this file's placeholder with the commit; see .gitattributes.
//
//go:embed commit.txt
var archivedCommit string

// String returns the release and, where it is known, the commit: 0.2.0+1a2b3c4d5e6f,
// followed by .modified if the checkout had uncommitted changes.
func String() string {
	var settings []debug.BuildSetting
	if info, ok := debug.ReadBuildInfo(); ok {
		settings = info.Settings
	}
	return describe(archivedCommit, settings)
}

func describe(archived string, settings []debug.BuildSetting) string {
	const digits = 12
	// An archive comes first: it may have been unpacked inside some other repository.
	if !strings.HasPrefix(archived, "$") {
		return release + "+" + archived[:min(digits, len(archived))]
	}
	commit, modified := "", ""
	for _, s := range settings {
		switch {
		case s.Key == "vcs.revision":
			commit = "+" + s.Value[:min(digits, len(s.Value))]
		case s.Key == "vcs.modified" && s.Value == "true":
			modified = ".modified"
		}
	}
	return release + commit + modified
}
