package ros

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/sources"
)

// Args is a command line, taken apart as rcl does it.
type Args struct {
	Own []string // the arguments outside --ros-args

	name, namespace string
	remaps          []assignment
	settings        []setting
	notes           sources.Notes // of the last call of Values
	levels          []assignment
	enclave         string
	transport       string // the parameter
	topicPrefix     string // the parameter
	noRosout        bool
	noConsole       bool
}

// An assignment is [node:]from:=to.
type assignment struct {
	node, from, to string
	scheme         string // "rostopic://", "rosservice://" or empty
}

// A setting is a parameter file or, without one, a single parameter.
type setting struct {
	file string
	assignment
}

// ParseArgs reads the arguments, less the program's name, of a node that is called name unless they rename it.
func ParseArgs(argv []string, name string) (*Args, error) {
	a := &Args{name: name, namespace: "/", enclave: "/"}
	inside := false
	for i := 0; i < len(argv); i++ {
		switch arg := argv[i]; {
		case arg == "--ros-args":
			inside = true
		case !inside:
			a.Own = append(a.Own, arg)
		case arg == "--":
			inside = false
		case a.takeSwitch(arg):
		default:
			take, known := a.options()[arg]
			if !known {
				return nil, fmt.Errorf("unknown ROS argument %q; expected -p NAME:=VALUE, -r FROM:=TO or --params-file FILE. "+
					"The program's own arguments go before --ros-args", arg)
			}
			if i++; i == len(argv) {
				return nil, fmt.Errorf("%s needs a value", arg)
			}
			if err := take(argv[i]); err != nil {
				return nil, fmt.Errorf("%s %s: %w", arg, argv[i], err)
			}
		}
	}
	return a, a.rename()
}

func (a *Args) takeSwitch(arg string) bool {
	switch arg {
	case "--enable-rosout-logs", "--disable-rosout-logs":
		a.noRosout = arg == "--disable-rosout-logs"
	case "--enable-stdout-logs", "--disable-stdout-logs":
		a.noConsole = arg == "--disable-stdout-logs"
	case "--enable-external-lib-logs", "--disable-external-lib-logs": // there are no log files
	default:
		return false
	}
	return true
}

func (a *Args) options() map[string]func(value string) error {
	enclave := func(name string) error { a.enclave = name; return checkAbsolute(name) }
	ignore := func(string) error { return nil }
	return map[string]func(string) error{
		"-r": a.addRemap, "--remap": a.addRemap,
		"-p": a.addParam, "--param": a.addParam,
		"-e": enclave, "--enclave": enclave,
		"--log-config-file": ignore, "--log-file-name": ignore,
		"--log-level":   a.addLevel,
		"--params-file": a.addFile,
	}
}

func parseAssignment(text string) (assignment, error) {
	var r assignment
	var found bool
	if r.from, r.to, found = strings.Cut(text, ":="); !found || r.from == "" {
		return r, errors.New("expected the form NAME:=VALUE")
	}
	for _, scheme := range []string{topicScheme, serviceScheme} {
		if strings.Contains(r.from, scheme) {
			r.scheme, r.from = scheme, strings.Replace(r.from, scheme, "", 1)
		}
	}
	if node, from, scoped := strings.Cut(r.from, ":"); scoped {
		r.node, r.from = node, from
	}
	return r, nil
}

func (r assignment) appliesTo(node string) bool { return r.node == "" || r.node == node }

func (a *Args) addRemap(text string) error {
	r, err := parseAssignment(text)
	a.remaps = append(a.remaps, r)
	return err
}

func (a *Args) addParam(text string) error {
	r, err := parseAssignment(text)
	a.settings = append(a.settings, setting{assignment: r})
	return err
}

func (a *Args) addFile(path string) error {
	if path == "" {
		return errors.New("the path is empty")
	}
	a.settings = append(a.settings, setting{file: path})
	return nil
}

func (a *Args) addLevel(text string) error {
	r := assignment{to: text}
	if logger, level, named := strings.Cut(text, ":="); named {
		r = assignment{from: logger, to: level}
	}
	a.levels = append(a.levels, r)
	_, err := parseLevel(r.to)
	return err
}

// rename applies __node and then __ns, and checks the other rules. As in rcl, the first rule that applies wins.
func (a *Args) rename() error {
	first := func(current string, keys ...string) string {
		for _, r := range a.remaps {
			if slices.Contains(keys, r.from) && r.appliesTo(a.name) {
				return r.to
			}
		}
		return current
	}
	if a.name = first(a.name, "__node", "__name"); !token.MatchString(a.name) {
		return fmt.Errorf("the node name %q %s", a.name, tokenRule)
	}
	a.namespace = first(a.namespace, "__ns")
	if err := checkAbsolute(a.namespace); err != nil {
		return fmt.Errorf("the namespace: %w", err)
	}
	for _, r := range a.remaps {
		if err := errors.Join(checkAbsolute(a.expand(r.from)), checkAbsolute(a.expand(r.to))); err != nil && r.from != "__ns" {
			return fmt.Errorf("the remapping %s:=%s: %w", r.from, r.to, err)
		}
	}
	return nil
}

// FullName returns the node's name with its namespace, such as /robot1/dmdmpc.
func (a *Args) FullName() string { return strings.TrimSuffix(a.namespace, "/") + "/" + a.name }

// Files lists the parameter files.
func (a *Args) Files() (paths []string) {
	for _, s := range a.settings {
		if s.file != "" {
			paths = append(paths, s.file)
		}
	}
	return paths
}

// Values applies the parameter files, the environment and the single parameters
// to the defaults. Each call reads the files again.
func (a *Args) Values() (params.Values, error) {
	var line []sources.Setting
	for _, s := range a.settings {
		if s.appliesTo(a.name) {
			line = append(line, sources.Setting{File: s.file, Name: s.from, Text: s.to})
		}
	}
	v := params.Defaults()
	var err error
	a.notes, err = sources.Apply(&v, a.FullName(), line)
	return v, err
}

// Adopt takes the parameters that decide how the node joins the graph.
func (a *Args) Adopt(v params.Node) error {
	a.transport, a.topicPrefix = v.Transport, strings.TrimSuffix(v.TopicPrefix, "/")
	if err := checkAbsolute(a.topicPrefix); err != nil && a.topicPrefix != "" {
		return fmt.Errorf("parameter topic_prefix: %w", err)
	}
	return nil
}
