package ros

import (
	"fmt"
	"regexp"
	"strings"

	"dmdmpc/internal/ros/cyclone"
)

const (
	topicScheme   = "rostopic://"
	serviceScheme = "rosservice://"
	tokenRule     = "must consist of letters, digits and underscores, and not start with a digit"
	maxNameLength = 247 // rmw's limit
)

var token = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func checkAbsolute(name string) error {
	rest, absolute := strings.CutPrefix(name, "/")
	switch {
	case len(name) > maxNameLength:
		return fmt.Errorf("a name is longer than %d characters", maxNameLength)
	case !absolute:
		return fmt.Errorf("%q must start with a slash", name)
	case rest == "":
		return nil
	}
	for part := range strings.SplitSeq(rest, "/") {
		if !token.MatchString(part) {
			return fmt.Errorf("each part of %q %s", name, tokenRule)
		}
	}
	return nil
}

// expand makes a relative or private name absolute.
func (a *Args) expand(name string) string {
	namespace := strings.TrimSuffix(a.namespace, "/")
	name = strings.NewReplacer("{node}", a.name, "{ns}", namespace, "{namespace}", namespace).Replace(name)
	switch {
	case name == "~" || strings.HasPrefix(name, "~/"):
		return a.FullName() + name[1:]
	case name == "" || strings.HasPrefix(name, "/"):
		return name
	}
	return namespace + "/" + name
}

// resolve expands the name of a topic or a service, and applies the first remapping that matches.
func (a *Args) resolve(name, scheme string) (string, error) {
	name = a.expand(name)
	for _, r := range a.remaps {
		if r.appliesTo(a.name) && (r.scheme == "" || r.scheme == scheme) && a.expand(r.from) == name {
			return a.expand(r.to), nil
		}
	}
	return name, checkAbsolute(name)
}

// ResolveTopic remaps a topic's name. One that the program declares as absolute is shared
// with a car, and goes under topic_prefix. ROS's own topics stay where its tools look for them.
func (a *Args) ResolveTopic(name string) (string, error) {
	resolved, err := a.resolve(name, topicScheme)
	if err != nil || !strings.HasPrefix(name, "/") || name == "/rosout" || name == "/parameter_events" {
		return resolved, err
	}
	return a.topicPrefix + resolved, checkAbsolute(a.topicPrefix + resolved)
}

// Topic returns the DDS topic that carries a ROS topic, for a peer that speaks plain DDS.
var Topic = cyclone.Topic
