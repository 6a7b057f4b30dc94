package autorally

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"dmdmpc/internal/base/textfile"
)

const maxFileBytes = 1 << 20

// element is any tag of a ROS 1 launch file.
type element struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Children []element  `xml:",any"`
	Text     string     `xml:",chardata"`
}

// setting is one parameter of the controller's node, with its substitutions made where they can be.
type setting struct{ name, text string }

// launch holds what has been read of a file.
type launch struct {
	dir      string
	args     map[string]string
	nodes    []string // the types of the MPPI controllers
	settings []setting
	remaps   []string
}

// readLaunch follows arg, if, unless, group and rosparam, as roslaunch does. It does not follow include.
func readLaunch(path string) (*launch, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var root element
	if err := decoder.Decode(&root); err != nil {
		return nil, fmt.Errorf("%s: not a ROS 1 launch file: %w", path, err)
	}
	l := &launch{args: map[string]string{}}
	if l.dir, err = filepath.Abs(filepath.Dir(path)); err == nil {
		err = l.read(root, false)
	}
	if err == nil && len(l.nodes) != 1 {
		err = fmt.Errorf("it starts %d MPPI controllers; give the file that starts one, such as path_integral_nn.launch (an include is not followed)", len(l.nodes))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return l, nil
}

func (l *launch) read(parent element, inController bool) error {
	for _, e := range parent.Children {
		on, err := l.enabled(e)
		switch tag := e.XMLName.Local; {
		case !on:
		case tag == "arg":
			l.args[l.attr(e, "name")] = cmp.Or(l.attr(e, "value"), l.attr(e, "default"))
		case tag == "group":
			err = l.read(e, false)
		case tag == "node" && l.isController(e):
			l.nodes = append(l.nodes, l.attr(e, "type"))
			err = l.read(e, true)
		case !inController:
		case tag == "param":
			l.set(l.attr(e, "name"), l.attr(e, "value"))
		case tag == "rosparam":
			err = l.rosparam(e)
		case tag == "remap":
			l.remaps = append(l.remaps, l.attr(e, "from")+" to "+l.attr(e, "to"))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *launch) isController(node element) bool {
	kind := l.attr(node, "type")
	return strings.HasPrefix(kind, "path_integral") && kind != "path_integral_monitor" || strings.Contains(l.attr(node, "args"), "MPPINodelet") ||
		slices.ContainsFunc(node.Children, func(e element) bool { return l.attr(e, "name") == "num_timesteps" })
}

func (l *launch) enabled(e element) (bool, error) {
	for name, wanted := range map[string]bool{"if": true, "unless": false} {
		if text := l.attr(e, name); text != "" {
			value, err := strconv.ParseBool(text)
			if err != nil {
				return false, fmt.Errorf("<%s %s=%.60q>: want true or false", e.XMLName.Local, name, text)
			}
			return value == wanted, nil
		}
	}
	return true, nil
}

// set lets the later of two settings win.
func (l *launch) set(name, text string) {
	name = strings.TrimPrefix(name, "~")
	l.settings = append(slices.DeleteFunc(l.settings, func(s setting) bool { return s.name == name }), setting{name, strings.TrimSpace(text)})
}

func (l *launch) rosparam(e element) (err error) {
	text := l.substitute(e.Text)
	if name := l.attr(e, "param"); name != "" {
		l.set(name, text)
		return nil
	}
	if file := l.attr(e, "file"); file != "" {
		if text, err = textfile.Read(file, maxFileBytes); err != nil {
			return fmt.Errorf("<rosparam>: %w; put its whole path in the launch file", err)
		}
	}
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		return fmt.Errorf("<rosparam>: %w", err)
	}
	for _, root := range document.Content {
		if root.Kind != yaml.MappingNode {
			return errors.New("<rosparam>: want lines of name: value")
		}
		for pair := range slices.Chunk(root.Content, 2) {
			l.set(pair[0].Value, pair[1].Value)
		}
	}
	return nil
}

func (l *launch) attr(e element, name string) string {
	for _, a := range e.Attrs {
		if a.Name.Local == name {
			return l.substitute(a.Value)
		}
	}
	return ""
}

var substitution = regexp.MustCompile(`\$\((\w+)\s*([^\s)]*)\s*([^)]*)\)`)

// substitute leaves $(find), $(eval) and whatever has no value as they are.
func (l *launch) substitute(text string) string {
	const longest = 4096 // which keeps args that are made of args from growing without end
	return substitution.ReplaceAllStringFunc(text, func(whole string) string {
		parts, value := substitution.FindStringSubmatch(whole), ""
		switch parts[1] {
		case "arg":
			value = l.args[parts[2]]
		case "env":
			value = os.Getenv(parts[2])
		case "optenv":
			return cmp.Or(os.Getenv(parts[2]), parts[3])
		case "dirname":
			value = l.dir
		}
		if value == "" || len(value) > longest {
			return whole
		}
		return value
	})
}
