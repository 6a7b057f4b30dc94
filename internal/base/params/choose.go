package params

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// The names of the project's two nodes.
const (
	controllerNode = "dmdmpc"
	carNode        = "dmdmpc_car"
)

// checkSkipped refuses a file whose settings for this node stand under a name that
// misses it. ROS would pass over them, and the car would drive without its limits.
func checkSkipped(all []section, node string) error {
	name := segments(node)
	if slices.ContainsFunc(all, func(s section) bool { return matches(s.node, name) && s.singlesOut() }) {
		return nil // the other sections are other cars'
	}
	for _, s := range all {
		if !matches(s.node, name) && s.isMeantFor(path.Base(node)) {
			return fmt.Errorf("the section %s holds this node's parameters, but the node is %s, so they would be ignored. Name the section /**/%s",
				s.name(), node, path.Base(node))
		}
	}
	return nil
}

// singlesOut reports whether a section that matches a node is that node's own, unlike one for all the nodes of a robot.
func (s section) singlesOut() bool {
	return s.namesANode() || !s.isForAnyNode() && s.isMostlyOurs()
}

func (s section) namesANode() bool { return strings.Trim(path.Base(s.name()), "/*") != "" }

// isMeantFor reports whether a section is evidently for a node of this short name.
func (s section) isMeantFor(node string) bool {
	const typo = 2 // edits
	base := path.Base(s.name())
	ours := s.ourEntries()
	forCar := base == carNode || len(ours) > 0 && !slices.ContainsFunc(ours, func(e entry) bool { return !strings.HasPrefix(e.name, "car.") })
	switch {
	case len(ours) == 0:
		return false
	case base == node:
		return true
	case forCar != (node == carNode): // the controller and the simulated car may share a file
		return false
	case strings.HasPrefix(base, controllerNode) || len(base) < 2*len(controllerNode) && levenshtein.ComputeDistance(base, controllerNode) <= typo:
		return true
	}
	// Another node may well have one parameter in common with ours, but a limit is too much to lose.
	return s.isMostlyOurs() && (len(ours) > 1 || limits[ours[0].name] != nil)
}

// isEvidentlyOurs is for a section that applies to the node: whether no other node has keys in it.
func (s section) isEvidentlyOurs() bool { return s.bare || s.namesANode() || s.isMostlyOurs() }

// isOurs is for the offline tool, which has no name: whether it should read the section.
func (s section) isOurs() bool {
	return s.isForAnyNode() || strings.HasPrefix(path.Base(s.name()), controllerNode) || s.isMostlyOurs()
}

// isMostlyOurs recognises a renamed node by its parameters: most are ours, or typos of ours.
func (s section) isMostlyOurs() bool { return 2*len(s.ourEntries()) > len(s.tellingEntries()) }

func (s section) ourEntries() []entry {
	return slices.DeleteFunc(s.tellingEntries(), func(e entry) bool { return !resemblesOurs(e.name) })
}

// tellingEntries returns the first entries, less those that every node has.
func (s section) tellingEntries() []entry {
	const enough = 50
	first := slices.Clone(s.entries[:min(len(s.entries), enough)])
	return slices.DeleteFunc(first, func(e entry) bool { return e.name == "use_sim_time" || IsROSs(e.name) })
}

// choose returns the sections that apply to node, of which there must be one.
func choose(all []section, node string) ([]section, error) {
	if len(all) == 0 {
		return nil, errors.New("it sets no parameters")
	}
	var chosen []section
	var others []string
	for _, s := range all {
		if node == Offline && s.isOurs() || node != Offline && matches(s.node, segments(node)) {
			chosen = append(chosen, s)
		} else {
			others = append(others, s.name())
		}
	}
	switch {
	case chosen == nil && node == Offline:
		return nil, fmt.Errorf("no section holds this controller's parameters; it has %s", some(others))
	case chosen == nil:
		return nil, fmt.Errorf("no section applies to the node %s; it has %s. Use the node's full name, or /** for any node",
			node, some(others))
	case node == Offline:
		return chosen, agree(chosen)
	}
	return chosen, nil
}

// matches follows ROS 2: * stands for one segment of a name and ** for any number.
func matches(pattern, name []string) bool {
	// reached[i] says whether the pattern so far can cover name[:i].
	reached := make([]bool, len(name)+1)
	reached[0] = true
	for _, part := range pattern {
		next := make([]bool, len(name)+1)
		for i := range next {
			if part == "**" {
				next[i] = reached[i] || i > 0 && next[i-1]
			} else if i > 0 && reached[i-1] {
				next[i], _ = path.Match(part, name[i-1])
			}
		}
		reached = next
	}
	return reached[len(name)]
}

func segments(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return r == '/' })
}

func (s section) name() string { return "/" + strings.Join(s.node, "/") }

func (s section) isForAnyNode() bool { return strings.Trim(s.name(), "/*") == "" }

// agree refuses to blend the settings of two nodes, such as two cars, that contradict each other.
func agree(sections []section) error {
	type origin struct{ node, text string }
	seen := map[string]origin{}
	for _, s := range sections {
		if s.isForAnyNode() {
			continue
		}
		for _, e := range s.entries {
			if first, ok := seen[e.name]; ok && first.node != s.name() && first.text != e.text {
				return fmt.Errorf("line %d: %s and %s disagree on %s; choose one with --node", e.line, first.node, s.name(), e.name)
			}
			seen[e.name] = origin{s.name(), e.text}
		}
	}
	return nil
}
