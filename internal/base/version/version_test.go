package version

import (
	"os"
	"runtime/debug"
	"strings"
	"testing"
)

func TestDescribe(t *testing.T) {
	const placeholder, commit = "$Format:%H$\n", "0123456789abcdef0123456789abcdef01234567"
	checkout := []debug.BuildSetting{{Key: "vcs.revision", Value: commit}, {Key: "vcs.modified", Value: "true"}}
	for want, got := range map[string]string{
		release:                            describe(placeholder, nil),
		release + "+0123456789ab":          describe(placeholder, checkout[:1]),
		release + "+0123456789ab.modified": describe(placeholder, checkout),
		release + "+ffffffffffff":          describe(strings.Repeat("f", 40)+"\n", checkout),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPackagesCarryTheRelease(t *testing.T) {
	for _, file := range []string{"../../../ros/package.xml", "../../../msgs/autorally_msgs/package.xml"} {
		text, err := os.ReadFile(file)
		if err != nil || !strings.Contains(string(text), "<version>"+release+"</version>") {
			t.Errorf("%s does not give version %s (%v)", file, release, err)
		}
	}
}
