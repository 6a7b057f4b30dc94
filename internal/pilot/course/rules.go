package course

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/textfile"
	"dmdmpc/internal/world/track"
	"dmdmpc/internal/world/zone"
)

// Rules are what a team adds to a map: the files that the parameters zones and line name. A nil one has neither.
type Rules struct {
	zones  []zone.Zone
	stored storedRules
}

// storedRules is the layout in flight records, which must stay readable.
type storedRules struct {
	Zones string      `json:"zones,omitempty"` // the file's text
	Line  *track.Path `json:"line,omitempty"`
}

// LoadRules reads the files, and returns nil if v names none.
func LoadRules(v *params.Values) (*Rules, error) { return (*Rules)(nil).With(v) }

// With returns the rules with those files read anew that v names.
func (r *Rules) With(v *params.Values) (_ *Rules, err error) {
	if v.Zones == "" && v.Line == "" {
		return r, nil
	}
	r = new(*cmp.Or(r, &Rules{}))
	if v.Zones != "" {
		if r.stored.Zones, err = textfile.Read(v.Zones, zone.MaxBytes); err != nil {
			return nil, fmt.Errorf("parameter zones: %w", err)
		}
		if r.zones, err = zone.Parse(r.stored.Zones); err != nil {
			return nil, fmt.Errorf("parameter zones: %s: %w", v.Zones, err)
		}
	}
	if v.Line != "" {
		if r.stored.Line, err = track.OpenPath(v.Line, v.Track); err != nil {
			return nil, fmt.Errorf("parameter line: %w", err)
		}
	}
	return r, nil
}

// Zones returns the zones. Do not change them.
func (r *Rules) Zones() []zone.Zone {
	if r == nil {
		return nil
	}
	return r.zones
}

func (r *Rules) line() *track.Path {
	if r == nil {
		return nil
	}
	return r.stored.Line
}

// MarshalJSON writes the rules so that UnmarshalJSON restores them exactly.
func (r *Rules) MarshalJSON() ([]byte, error) { return json.Marshal(r.stored) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (r *Rules) UnmarshalJSON(data []byte) (err error) {
	*r = Rules{}
	if err := json.Unmarshal(data, &r.stored); err != nil {
		return err
	}
	if l := r.stored.Line; l != nil && (len(l.Points) < 3 || !(l.Points.Length() > 0 && l.Points.Length() < 1e6) ||
		l.Speeds != nil && (len(l.Speeds) != len(l.Points) || slices.Min(l.Speeds) <= 0)) {
		return errors.New("the stored line is damaged")
	}
	if r.stored.Zones != "" {
		r.zones, err = zone.Parse(r.stored.Zones)
	}
	return err
}

// Attach loads the rules for a track, and checks that they can be kept there. It adds their files and warnings to the track's.
func Attach(t *track.Track, v *params.Values) (*Rules, error) {
	rules, err := LoadRules(v)
	if rules == nil || t == nil {
		return rules, err
	}
	c, err := New(t, rules, v)
	if err != nil {
		return nil, err
	}
	t.Notes = append(t.Notes, c.Warnings...)
	t.Sources = append(t.Sources, slices.DeleteFunc([]string{v.Zones, v.Line}, func(path string) bool { return path == "" })...)
	return rules, nil
}
