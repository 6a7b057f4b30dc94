package params

import (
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
	name = strings.ToLower(name)
	slip := min(2, len(name)/3) // edits
	return slices.ContainsFunc(table(), func(p Param) bool {
		return max(len(name)-len(p.Name), len(p.Name)-len(name)) <= slip && levenshtein.ComputeDistance(name, p.Name) <= slip
	})
}
