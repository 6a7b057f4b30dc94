package ros1

import (
	"fmt"
	"path"
	"strconv"
	"strings"
)

// A field is one line of a message definition.
type field struct {
	name, typeName string
	count          int // of an array, or single or counted
}

const (
	single  = -1
	counted = -2 // an array that carries its length
)

// definitions holds the fields of each type, by its name without the package.
// The message's own type has the empty name.
type definitions map[string][]field

func parseDefinitions(text string) (definitions, error) {
	stamp := []field{{"sec", "int32", single}, {"nanosec", "uint32", single}}
	all := definitions{"time": stamp, "duration": stamp}
	current := ""
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		switch {
		case len(words) == 0 || strings.Contains(line, "="): // a constant, or the rule between types
		case len(words) != 2:
			return nil, fmt.Errorf("cannot read the line %.60q of its definition", line)
		case words[0] == "MSG:":
			current = path.Base(words[1])
			all[current] = nil
		default:
			f, err := parseField(words[0], words[1])
			if err != nil {
				return nil, err
			}
			all[current] = append(all[current], f)
		}
	}
	return all, nil
}

func parseField(typeName, name string) (field, error) {
	typeName, size, isArray := strings.Cut(typeName, "[")
	f := field{name: name, typeName: path.Base(typeName), count: single}
	switch {
	case size == "]":
		f.count = counted
	case isArray:
		count, err := strconv.ParseUint(strings.TrimSuffix(size, "]"), 10, 24)
		if err != nil {
			return f, fmt.Errorf("cannot read the size of the field %.60q", name)
		}
		f.count = int(count)
	}
	return f, nil
}

var primitiveSizes = map[string]int{
	"bool": 1, "int8": 1, "uint8": 1, "byte": 1, "char": 1, "int16": 2, "uint16": 2,
	"int32": 4, "uint32": 4, "float32": 4, "int64": 8, "uint64": 8, "float64": 8,
}
