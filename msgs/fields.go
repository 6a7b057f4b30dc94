package msgs

import "strings"

// Fields returns each type's own fields, in the syntax of a .msg file, by its
// ROS name. The types that occur only inside others are among them.
func Fields() map[string]string {
	all := make(map[string]string, len(fields))
	for name, text := range fields {
		all[strings.Replace(name, "/", "/msg/", 1)] = text
	}
	return all
}
