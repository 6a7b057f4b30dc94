package zone

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/spatial/r2"

	"dmdmpc/internal/world/polyline"
)

// The limits of a file.
const (
	MaxBytes   = 1 << 20
	maxZones   = 100
	maxCorners = 200
	farthest   = 1e7 // m from the map's origin
)

// Parse reads the text of a zones file. Its errors name the line.
func Parse(text string) ([]Zone, error) {
	var document, second yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, errors.New("line 1: the file is empty; write zones: [] for none")
	} else if err != nil {
		return nil, err
	}
	if err := decoder.Decode(&second); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	} else if err == nil && second.Content[0].ShortTag() != "!!null" {
		return nil, at(&second, "a second document begins; put all zones in one list")
	}
	top, err := fields(document.Content[0], "zones")
	if err != nil {
		return nil, err
	}
	list := top["zones"]
	switch {
	case list == nil:
		return nil, at(&document, "want a list named zones")
	case list.Kind != yaml.SequenceNode && list.ShortTag() != "!!null":
		return nil, at(list, "zones must be a list, with a dash before each zone")
	case len(list.Content) > maxZones:
		return nil, at(list, "%d zones are over the limit of %d", len(list.Content), maxZones)
	}
	zones := make([]Zone, len(list.Content))
	for i, node := range list.Content {
		if zones[i], err = parseZone(node); err != nil {
			return nil, err
		}
	}
	return zones, nil
}

func at(node *yaml.Node, format string, values ...any) error {
	return fmt.Errorf("line %d: %s", node.Line, fmt.Sprintf(format, values...))
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// fields returns the values of a mapping that may have only the known keys, each once.
func fields(node *yaml.Node, known ...string) (map[string]*yaml.Node, error) {
	if node = resolve(node); node.Kind != yaml.MappingNode {
		return nil, at(node, "want keys and values, such as %s: …", known[0])
	}
	values := map[string]*yaml.Node{}
	for pair := range slices.Chunk(node.Content, 2) {
		key := pair[0]
		if !slices.Contains(known, key.Value) {
			return nil, at(key, "unknown key %.40q; want %s", key.Value, strings.Join(known, ", "))
		}
		if values[key.Value] != nil {
			return nil, at(key, "%s is given twice", key.Value)
		}
		values[key.Value] = resolve(pair[1])
	}
	return values, nil
}

// scalar decodes a value that is given, and reports whether it was of the type.
func scalar[T bool | float64 | string](node *yaml.Node, value *T) bool {
	return node == nil || node.Kind == yaml.ScalarNode && node.ShortTag() != "!!null" && node.Decode(value) == nil
}

func parseZone(node *yaml.Node) (Zone, error) {
	z, overtake := Zone{Rule: Free, Line: node.Line}, true
	f, err := fields(node, "polygon", "name", "max_speed", "grip", "overtake", "keep_out")
	switch {
	case err != nil:
		return z, err
	case !scalar(f["name"], &z.Name):
		return z, at(f["name"], "name must be a text")
	case !scalar(f["max_speed"], &z.MaxSpeed) || !(z.MaxSpeed > 0):
		return z, at(f["max_speed"], "max_speed must be a number of m/s above 0; keep_out: true closes an area")
	case !scalar(f["grip"], &z.Grip) || !(z.Grip > 0 && z.Grip <= 1):
		return z, at(f["grip"], "grip must be a share above 0 and at most 1, such as 0.7")
	case !scalar(f["overtake"], &overtake):
		return z, at(f["overtake"], "overtake must be true or false")
	case !scalar(f["keep_out"], &z.KeepOut):
		return z, at(f["keep_out"], "keep_out must be true or false")
	case f["polygon"] == nil:
		return z, at(node, "the zone has no polygon")
	}
	z.NoOvertake = !overtake
	z.Polygon, err = parsePolygon(f["polygon"])
	return z, err
}

func parsePolygon(node *yaml.Node) (polyline.Loop, error) {
	if node.Kind != yaml.SequenceNode || len(node.Content) > maxCorners {
		return nil, at(node, "polygon must be a list of 3 to %d corners, such as [[0, 0], [2, 0], [2, 1]]", maxCorners)
	}
	var corners polyline.Loop
	for _, corner := range node.Content {
		var p r2.Vec
		if xy := resolve(corner); xy.Kind != yaml.SequenceNode || len(xy.Content) != 2 ||
			!scalar(resolve(xy.Content[0]), &p.X) || !scalar(resolve(xy.Content[1]), &p.Y) || !(math.Abs(p.X) < farthest && math.Abs(p.Y) < farthest) {
			return nil, at(corner, "a corner of the polygon must be [x, y], two finite numbers in m")
		}
		corners = append(corners, p)
	}
	if corners = slices.Compact(corners); len(corners) > 1 && corners[0] == corners.At(-1) {
		corners = corners[:len(corners)-1]
	}
	if len(corners) < 3 {
		return nil, at(node, "the polygon has fewer than 3 different corners")
	}
	if _, _, crosses := corners.Crossing(0); crosses {
		return nil, at(node, "the polygon crosses itself; list its corners in order round it")
	}
	if math.Abs(corners.Area()) < 1e-6 {
		return nil, at(node, "the polygon has no area")
	}
	return corners, nil
}
