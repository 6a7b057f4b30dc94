// Package sweep runs the car or the cartpole over a grid of parameters and seeds,
// keeps each result as it comes, and sums the results up as tables and plots.
package sweep

import (
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"dmdmpc/internal/base/params"
)

// maxRuns bounds a sweep, each of whose runs is a file.
const maxRuns = 100_000

// ProfileAxis names the axis whose values are parameter files.
const ProfileAxis = "config"

// Axis is a parameter, or the profile, and the values that it takes.
type Axis struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
	// Profiles holds, for the ProfileAxis, the parameters that each value gives. The caller fills it in.
	Profiles []params.Values `json:"-"`
}

// ParseAxis reads NAME=A,B,C. A value that holds a comma stands in double quotes.
func ParseAxis(text string) (Axis, error) {
	name, list, ok := strings.Cut(text, "=")
	if !ok {
		return Axis{}, errors.New("write it as NAME=A,B,C")
	}
	name = strings.TrimSpace(strings.TrimSuffix(name, ":"))
	p, err := params.Lookup(name)
	if name == ProfileAxis {
		p.Name = name
	} else if err != nil {
		return Axis{}, err
	}
	// Line ends count as commas, for lists that come from seq or from a file.
	list = strings.NewReplacer("\r\n", ",", "\n", ",").Replace(strings.TrimSpace(list))
	if strings.ContainsFunc(list, unicode.IsControl) || !utf8.ValidString(list) || list == "" {
		return Axis{}, fmt.Errorf("parameter %s: give its values as plain text, with commas between them", p.Name)
	}
	reader := csv.NewReader(strings.NewReader(list))
	reader.TrimLeadingSpace = true
	words, err := reader.Read()
	if err != nil {
		return Axis{}, fmt.Errorf("parameter %s: %w", p.Name, err)
	}
	axis, v, seen := Axis{Name: p.Name}, params.Defaults(), map[string]bool{}
	for _, word := range words {
		value := strings.TrimSpace(word)
		if name != ProfileAxis {
			if err := v.Set(p.Name, value); err != nil {
				return Axis{}, err
			}
			value = p.Get(&v).String()
		} else if value == "" {
			return Axis{}, errors.New("a profile's path is empty")
		}
		if seen[value] {
			return Axis{}, fmt.Errorf("parameter %s: %q is listed twice", p.Name, value)
		}
		axis.Values, seen[value] = append(axis.Values, value), true
	}
	return axis, nil
}

// grid numbers the runs of a sweep. The seed changes fastest, then the first axis.
type grid struct {
	Axes  []Axis `json:"axes"`
	Seeds []int  `json:"seeds"`
}

// newGrid takes the seeds from an axis named seed, or else counts them up from first.
func newGrid(axes []Axis, first, seeds int) (grid, error) {
	g := grid{Axes: []Axis{}}
	for i, axis := range axes {
		switch {
		case slices.ContainsFunc(axes[:i], func(a Axis) bool { return a.Name == axis.Name }):
			return g, fmt.Errorf("--vary names %s twice", axis.Name)
		case axis.Name != "seed":
			g.Axes = append(g.Axes, axis)
			continue
		case seeds != 1:
			return g, errors.New("give either --seeds or --vary seed")
		}
		for _, text := range axis.Values {
			seed, err := strconv.Atoi(text)
			if err != nil {
				return g, err
			}
			g.Seeds = append(g.Seeds, seed)
		}
	}
	if seeds < 1 || seeds > maxRuns {
		return g, fmt.Errorf("--seeds=%d: want 1 to %d", seeds, maxRuns)
	}
	if g.Seeds == nil {
		for i := range seeds {
			g.Seeds = append(g.Seeds, first+i)
		}
	}
	return g, g.validate()
}

func (g grid) validate() error {
	runs := len(g.Seeds)
	for _, axis := range g.Axes {
		runs = min(runs, maxRuns+1) * len(axis.Values)
	}
	if runs < 1 || runs > maxRuns {
		return fmt.Errorf("the axes and seeds must make 1 to %d runs", maxRuns)
	}
	return nil
}

func (g grid) points() int {
	n := 1
	for _, axis := range g.Axes {
		n *= len(axis.Values)
	}
	return n
}

func (g grid) runs() int { return g.points() * len(g.Seeds) }

func (g grid) locate(run int) (point, seed int) { return run / len(g.Seeds), g.Seeds[run%len(g.Seeds)] }

// at returns each axis's value at a point.
func (g grid) at(point int) []string {
	values := make([]string, len(g.Axes))
	for i, axis := range g.Axes {
		values[i], point = axis.Values[point%len(axis.Values)], point/len(axis.Values)
	}
	return values
}

// label describes a point by its axes from the one at index first on.
func (g grid) label(point, first int) string {
	var pairs []string
	for i, value := range g.at(point) {
		if i >= first {
			pairs = append(pairs, g.Axes[i].Name+"="+value)
		}
	}
	return strings.Join(pairs, ", ")
}

// values returns the parameters of a run.
func (g grid) values(base params.Values, run int) (params.Values, error) {
	point, seed := g.locate(run)
	values := g.at(point)
	for i, axis := range g.Axes {
		if axis.Name == ProfileAxis {
			base = axis.Profiles[slices.Index(axis.Values, values[i])]
		}
	}
	base.Seed = seed
	for i, value := range values {
		if g.Axes[i].Name == ProfileAxis {
			continue
		}
		// The quotes keep Set from stripping any that are part of the value.
		if err := base.Set(g.Axes[i].Name, `"`+value+`"`); err != nil {
			return base, err
		}
	}
	return base, nil
}

// Shard is one of Count equal parts of a sweep. Index counts from 1.
type Shard struct{ Index, Count int }

// ParseShard reads I/N.
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(i)
	count, countErr := strconv.Atoi(n)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return Shard{}, errors.New("want I/N with I from 1 to N, such as 2/8")
	}
	return Shard{index, count}, nil
}

func (s Shard) holds(run int) bool { return run%s.Count == s.Index-1 }
