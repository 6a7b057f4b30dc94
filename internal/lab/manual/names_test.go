package manual_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"dmdmpc/internal/base/params"
)

// current returns the pages that describe today's product. The changelog also names what is gone.
func current() []string {
	return slices.DeleteFunc(pages(), func(page string) bool { return page == "CHANGELOG.md" })
}

func isParameter(name string) bool {
	_, err := params.Lookup(name)
	return err == nil
}

func checkSetting(t *testing.T, page, name, value string) {
	t.Helper()
	v := params.Defaults()
	if err := v.Set(name, strings.Trim(value, `"'`)); err != nil {
		t.Errorf("%s: %v", page, err)
	}
}

func TestEverySettingIsValid(t *testing.T) {
	onCommandLine := regexp.MustCompile("(?:--set |-p |param set /dmdmpc )([a-z][\\w.]*)(?::?=| )([^\\s`]+)")
	inProse := regexp.MustCompile("`([a-z][\\w.]*)(?:: |=)([^\\s`]+)`")
	for _, page := range current() {
		for _, setting := range onCommandLine.FindAllStringSubmatch(read(page), -1) {
			if setting[2] != "N" { // which stands for any number
				checkSetting(t, page, setting[1], setting[2])
			}
		}
		for _, setting := range inProse.FindAllStringSubmatch(prose(page), -1) {
			if isParameter(setting[1]) { // TestEveryNameExists covers the others
				checkSetting(t, page, setting[1], setting[2])
			}
		}
	}
}

// foreignNames belong to other projects, or are put together while the program runs.
var foreignNames = []string{"f1tenth_system", "mppi_data", "rqt_reconfigure", "speed_max", "term_extension"}

// A name such as pose_timeout or car.grip must be a parameter, or else a fault, key or the like that the code spells out.
func TestEveryNameExists(t *testing.T) {
	inCode := map[string]bool{}
	for _, text := range sources() {
		for _, word := range regexp.MustCompile(`[a-z0-9]+_\w+`).FindAllString(text, -1) {
			inCode[word] = true
		}
	}
	for _, page := range slices.DeleteFunc(current(), generated) {
		for _, name := range captures("`((?:car|vehicle|physics|cartpole)\\.[a-z_]+|[a-z][a-z0-9]*_[a-z0-9_]+)(?:: [^`]*|=[^`]*)?`", prose(page)) {
			_, retired := params.Retired(name)
			if retired || !isParameter(name) && !inCode[name] && !slices.Contains(foreignNames, name) && !strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, ".json") {
				t.Errorf("%s: the code has no %s", page, name)
			}
		}
	}
}

func TestEveryMakeTargetExists(t *testing.T) {
	var targets []string
	for _, file := range append(glob("make/*.mk"), "Makefile") {
		targets = append(targets, captures(`(?m)^([a-z-]+):`, read(file))...)
	}
	for _, page := range current() {
		for _, target := range captures("(?m)(?:^|`)make ([a-z-]+)(?:$|`| +[A-Z#])", read(page)) {
			if !slices.Contains(targets, target) {
				t.Errorf("%s: make has no target %s", page, target)
			}
		}
	}
}

func TestEveryLaunchArgumentExists(t *testing.T) {
	for _, page := range current() {
		for _, command := range captures("ros2 launch dmdmpc ([^`#\n]*)", read(page)) {
			file := sources()["launch/"+strings.Fields(command)[0]]
			if file == "" {
				t.Errorf("%s: there is no launch file for %s", page, command)
			}
			for _, argument := range captures(`(\w+):=`, command) {
				if !strings.Contains(file+sources()["launch/car.launch.py"], "('"+argument+"', ") {
					t.Errorf("%s: %s has no argument %s", page, command, argument)
				}
			}
		}
	}
}
