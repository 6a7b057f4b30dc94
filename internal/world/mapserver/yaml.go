package mapserver

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/spatial/r2"
)

// description is the content of a map's YAML file.
type description struct {
	image          string
	resolution     float64 // m a pixel
	origin         r2.Vec
	yaw            float64
	negate         bool
	occupied, free float64 // thresholds
	mode           string
	notes          []string
}

// fields reads values by key, and keeps the first error.
type fields struct {
	nodes map[string]*yaml.Node
	err   error
}

var notANumber = regexp.MustCompile(`(?i)^[-+]?\.?nan(\(ind\))?$`)

func parse(text string) (description, error) {
	f, err := readFields(text)
	if err != nil {
		return description{}, err
	}
	d := description{mode: "trinary"}
	d.image = f.take("image").Value
	if d.image == "" {
		f.fail(errors.New("the key image names no file"))
	}
	d.resolution = f.number("resolution", f.take("resolution"), 0.001, 10)
	if origin := f.take("origin"); origin.Kind == yaml.SequenceNode && len(origin.Content) == 3 {
		const far = 1e7
		d.origin = r2.Vec{X: f.number("origin", origin.Content[0], -far, far), Y: f.number("origin", origin.Content[1], -far, far)}
		if yaw := origin.Content[2]; notANumber.MatchString(yaw.Value) {
			d.notes = append(d.notes, fmt.Sprintf("line %d: the origin's yaw is %s, as map_saver can write it, and was taken as 0", yaw.Line, yaw.Value))
		} else {
			d.yaw = f.number("the origin's yaw in radians", yaw, -6.3, 6.3)
		}
	} else {
		f.fail(fmt.Errorf("line %d: origin must be three numbers with decimal points, [x, y, yaw]", origin.Line))
	}
	d.negate = slices.Contains([]string{"1", "true", "yes"}, f.word("negate", "0", "1", "false", "true", "no", "yes"))
	d.occupied = f.number("occupied_thresh", f.take("occupied_thresh"), 0, 1)
	d.free = f.number("free_thresh", f.take("free_thresh"), 0, d.occupied)
	if f.nodes["mode"] != nil {
		d.mode = f.word("mode", "trinary", "scale", "raw")
	}
	if len(f.nodes) > 0 {
		const shown = 10
		d.notes = append(d.notes, fmt.Sprintf("map_server has no keys %.40q, so they were ignored", slices.Sorted(maps.Keys(f.nodes))[:min(len(f.nodes), shown)]))
	}
	return d, f.err
}

func readFields(text string) (*fields, error) {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		return nil, err
	}
	if len(document.Content) == 0 || document.Content[0].Kind != yaml.MappingNode {
		return nil, errors.New("not a map_server file: it has no lines of the form key: value")
	}
	f := &fields{nodes: map[string]*yaml.Node{}}
	for pair := range slices.Chunk(document.Content[0].Content, 2) {
		key, value := pair[0].Value, pair[1]
		if f.nodes[key] != nil {
			return nil, fmt.Errorf("line %d: the key %.40s appears twice", pair[0].Line, key)
		}
		if value.Kind == yaml.AliasNode {
			value = value.Alias
		}
		f.nodes[key] = value
	}
	return f, nil
}

func (f *fields) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *fields) take(key string) *yaml.Node {
	node := f.nodes[key]
	if node == nil {
		f.fail(fmt.Errorf("the key %s is missing: a map_server file has image, resolution, origin, negate, occupied_thresh and free_thresh", key))
		return &yaml.Node{}
	}
	delete(f.nodes, key)
	return node
}

func (f *fields) number(name string, node *yaml.Node, least, most float64) float64 {
	v, err := strconv.ParseFloat(strings.TrimSpace(node.Value), 64)
	switch {
	case err != nil || math.IsNaN(v):
		f.fail(fmt.Errorf("line %d: %s is %.40q, not a number with a decimal point", node.Line, name, node.Value))
	case v < least || v > most:
		f.fail(fmt.Errorf("line %d: %s is %g, outside the range %g to %g", node.Line, name, v, least, most))
	}
	return v
}

func (f *fields) word(key string, allowed ...string) string {
	node := f.take(key)
	word := strings.ToLower(strings.TrimSpace(node.Value))
	if !slices.Contains(allowed, word) {
		f.fail(fmt.Errorf("line %d: %s is %.40q, not one of %s", node.Line, key, node.Value, strings.Join(allowed, ", ")))
	}
	return word
}
