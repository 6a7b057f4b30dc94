// Package typehash computes the hash by which ROS 2, from Iron on, tells one
// version of a type from another: RIHS01, of REP 2011.
package typehash

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/msgs"
)

// definitions has the text of each type's .msg file, by the type's full name.
var definitions = func() map[string]string {
	all := msgs.Fields()
	maps.Copy(all, plumbing.Fields)
	return all
}()

// Types lists the types that have a hash.
func Types() []string { return slices.Sorted(maps.Keys(definitions)) }

// Of returns the hash of a type, such as nav_msgs/msg/Odometry or std_srvs/srv/Trigger_Request.
func Of(typeName string) (string, error) {
	described := map[string]string{}
	if err := describe(typeName, described); err != nil {
		return "", err
	}
	own := described[typeName]
	delete(described, typeName)
	var nested []string
	for _, name := range slices.Sorted(maps.Keys(described)) {
		nested = append(nested, described[name])
	}
	// The hash is of this JSON to the byte, spaces included.
	text := fmt.Sprintf(`{"type_description": %s, "referenced_type_descriptions": [%s]}`, own, strings.Join(nested, ", "))
	return fmt.Sprintf("RIHS01_%x", sha256.Sum256([]byte(text))), nil
}

// describe adds a type, and each that is nested in it, to described.
func describe(typeName string, described map[string]string) error {
	definition, known := definitions[typeName]
	if !known {
		return fmt.Errorf("the type %s has no definition", typeName)
	}
	fields := parse(typeName, definition)
	var texts []string
	for _, f := range fields {
		texts = append(texts, fmt.Sprintf(`{"name": %q, "type": {"type_id": %d, "capacity": %d, "string_capacity": %d, "nested_type_name": %q}}`,
			f.name, f.id, f.capacity, f.stringCapacity, f.nested))
	}
	described[typeName] = fmt.Sprintf(`{"type_name": %q, "fields": [%s]}`, typeName, strings.Join(texts, ", "))
	for _, f := range fields {
		if f.nested != "" && described[f.nested] == "" {
			if err := describe(f.nested, described); err != nil {
				return err
			}
		}
	}
	return nil
}

type field struct {
	name, nested                 string
	id, capacity, stringCapacity int
}

// The numbers of type_description_interfaces/msg/FieldType. A .msg file's char is a uint8.
var primitives = map[string]int{
	"int8": 2, "uint8": 3, "char": 3, "int16": 4, "uint16": 5, "int32": 6, "uint32": 7, "int64": 8, "uint64": 9,
	"float32": 10, "float64": 11, "bool": 15, "byte": 16, "string": 17, "wstring": 18,
}

const (
	nestedID = 1
	// What is added to an element's number.
	boundedString, array, boundedSequence, sequence = 4, 48, 96, 144
)

// A line is TYPE<=N[<=N] NAME, less the parts that do not apply. A constant goes on with an equals sign.
var line = regexp.MustCompile(`(?m)^[ \t]*([\w/]+)(?:<=(\d+))?(\[(<=)?(\d*)\])?[ \t]+(\w+)[ \t]*(=?)`)

func parse(typeName, definition string) (fields []field) {
	for _, m := range line.FindAllStringSubmatch(definition, -1) {
		element, stringBound, brackets, bounded, count, name, constant := m[1], m[2], m[3], m[4], m[5], m[6], m[7]
		if constant != "" {
			continue
		}
		f := field{name: name, id: primitives[element]}
		f.capacity, _ = strconv.Atoi(count) // 0 if absent
		if f.stringCapacity, _ = strconv.Atoi(stringBound); f.stringCapacity > 0 {
			f.id += boundedString
		}
		if f.id == 0 {
			f.id, f.nested = nestedID, fullName(element, typeName)
		}
		switch {
		case bounded != "":
			f.id += boundedSequence
		case count != "":
			f.id += array
		case brackets != "":
			f.id += sequence
		}
		fields = append(fields, f)
	}
	if fields == nil {
		return []field{{name: "structure_needs_at_least_one_member", id: primitives["uint8"]}}
	}
	return fields
}

// fullName completes pkg/Type, or a Type in the package of the type that holds it.
func fullName(element, holder string) string {
	pkg, name, qualified := strings.Cut(element, "/")
	if !qualified {
		pkg, _, _ = strings.Cut(holder, "/")
		name = element
	}
	return pkg + "/msg/" + name
}
