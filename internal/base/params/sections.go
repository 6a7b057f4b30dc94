package params

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// A section is what stands under one ros__parameters key.
type section struct {
	node    []string // the segments of a node's name, or of a pattern
	entries []entry
	bare    bool // written without ros__parameters, and so for no other program
}

// An entry is one setting, with nested names joined by dots.
type entry struct {
	name  string
	text  string
	shape string // what stands there, if not a single value
	line  int
}

const (
	sectionKey = "ros__parameters"
	// Aliases can make a small file endless, so the walk is bounded.
	maxKeys  = 100_000
	maxDepth = 32
)

// sectionWalker works on YAML nodes, which keep line numbers, order, letter case
// and Python's tags.
type sectionWalker struct {
	sections []section
	loose    []entry // settings outside any section
	keys     int
}

// parseSections splits a parameter file. A file of bare "name: value" lines is
// one section for any node.
func parseSections(text string) ([]section, error) {
	var w sectionWalker
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("not valid YAML: %s", strings.TrimPrefix(err.Error(), "yaml: "))
		}
		root := document.Content[0]
		if root.Tag == "!!null" {
			continue
		}
		if root.Kind != yaml.MappingNode {
			return nil, fmt.Errorf("line %d: expected a node's name or /**, then %s", root.Line, sectionKey)
		}
		if err := w.walk(root, nil, -1, 0); err != nil {
			return nil, err
		}
	}
	if len(w.loose) == 0 {
		return w.sections, nil
	}
	first := w.loose[0]
	if _, err := Lookup(first.name); len(w.sections) > 0 || err != nil && strings.Contains(first.name, ".") {
		return nil, fmt.Errorf("line %d: %s stands outside a node's %s; check that key's spelling and the indentation",
			first.line, first.name, sectionKey)
	}
	return []section{{node: []string{"**"}, entries: w.loose, bare: true}}, nil
}

// walk visits a mapping below the given keys, inside the section of that index or, if negative, in none.
func (w *sectionWalker) walk(mapping *yaml.Node, keys []string, inside, depth int) error {
	for pair := range slices.Chunk(mapping.Content, 2) {
		key, value := pair[0], pair[1]
		if w.keys++; w.keys > maxKeys || depth > maxDepth {
			return fmt.Errorf("line %d: more than %d keys or %d levels", key.Line, maxKeys, maxDepth)
		}
		if value.Kind == yaml.AliasNode {
			value = value.Alias
		}
		below := slices.Concat(keys, []string{key.Value})
		var err error
		switch {
		case key.Value == sectionKey && inside < 0:
			err = w.open(key, value, keys, depth)
		case value.Kind != yaml.MappingNode:
			w.add(inside, entry{name: strings.Join(below, "."), text: value.Value, shape: shapeOf(value), line: key.Line})
		case key.Tag == "!!merge":
			err = w.walk(value, keys, inside, depth+1)
		default:
			err = w.walk(value, below, inside, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *sectionWalker) open(key, value *yaml.Node, keys []string, depth int) error {
	if len(keys) == 0 {
		return fmt.Errorf("line %d: %s must be indented under a node's name or /**", key.Line, sectionKey)
	}
	if value.Kind != yaml.MappingNode && value.Tag != "!!null" {
		return fmt.Errorf("line %d: %s must hold lines of \"name: value\"", key.Line, sectionKey)
	}
	w.sections = append(w.sections, section{node: segments(strings.Join(keys, "/"))})
	return w.walk(value, nil, len(w.sections)-1, depth+1)
}

func (w *sectionWalker) add(inside int, e entry) {
	if inside < 0 {
		w.loose = append(w.loose, e)
	} else {
		w.sections[inside].entries = append(w.sections[inside].entries, e)
	}
}

func shapeOf(value *yaml.Node) string {
	switch {
	case value.Kind == yaml.SequenceNode:
		return "a list"
	case value.Tag == "!!null":
		return "no value"
	}
	return ""
}
