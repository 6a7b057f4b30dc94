package params

import (
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// IsROSs reports whether a name is one that ROS 2 gives every node, and that these nodes have no use for.
func IsROSs(name string) bool {
	return name == "start_type_description_service" || strings.HasPrefix(name, "qos_overrides.")
}

// resemblesOurs reports whether name is a parameter's, or a slip of the hand away from one.
func resemblesOurs(name string) bool {
	if _, retired := Retired(name); retired {
		return true
	}
	name = strings.ToLower(name)
	slip := min(2, len(name)/3) // edits
	return slices.ContainsFunc(table(), func(p Param) bool {
		return max(len(name)-len(p.Name), len(p.Name)-len(name)) <= slip && levenshtein.ComputeDistance(name, p.Name) <= slip
	})
}

// mayBeForeign reports whether a name in a section that other nodes read too can safely be left to them.
func mayBeForeign(name string) bool {
	theirs, _ := FindAutoRallyName(name)
	return theirs.Ours == "" && !resemblesOurs(name) && !inOurGroup(name) && !ReadsAsLimit(name)
}

// inOurGroup reports whether name starts as some of ours do, such as with "vehicle.".
func inOurGroup(name string) bool {
	group, _, dotted := strings.Cut(strings.ToLower(name), ".")
	return dotted && slices.ContainsFunc(table(), func(p Param) bool { return strings.HasPrefix(p.Name, group+".") })
}

var (
	wordPattern = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)
	bound       = `(max|maximum|limit|limits|lim|top|cap|upper|desired|target|goal|cruise|cruising|ref|reference|nominal|set|setpoint|scale|slow|safe)`
	quantity    = `(speed|velocity|vel|v|vx|throttle|accel|acceleration)`
	limitName   = regexp.MustCompile(`^ ` + quantity + ` $| ` + bound + `( .* | ?)` + quantity + ` | ` + quantity + `( .* | ?)` + bound + ` `)
)

// ReadsAsLimit recognises names such as speed_limit, maxVelocity and vmax, whose author means to hold the car back.
func ReadsAsLimit(name string) bool {
	const longest = 200
	words := wordPattern.FindAllString(name[:min(len(name), longest)], -1)
	return limitName.MatchString(" " + strings.ToLower(strings.Join(words, " ")) + " ")
}
