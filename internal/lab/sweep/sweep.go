package sweep

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/version"
)

// Sweep is a checked plan of runs.
type Sweep struct {
	subject  Subject
	base     params.Values
	manifest manifest
}

// inert lists the parameters that no result depends on.
var inert = []string{"threads", "record", "memory"}

// New checks every point of the grid that the axes span around base. Each point
// runs with that many seeds, counted up from base's, or with those of an axis "seed".
func New(subject Subject, base params.Values, axes []Axis, seeds int) (*Sweep, error) {
	g, err := newGrid(axes, base.Seed, seeds)
	if err != nil {
		return nil, err
	}
	m := manifest{Format: format, grid: g, Parameters: map[string]string{}, Inputs: map[string][]string{}}
	m.Subject, m.Options = subject.describe()
	for _, p := range params.Table() {
		varied := slices.ContainsFunc(g.Axes, func(a Axis) bool { return a.Name == p.Name })
		matters := subject.uses(p.Name) && !slices.Contains(inert, p.Name)
		if varied && !matters {
			return nil, fmt.Errorf("--vary %s: no result of this %s depends on it", p.Name, m.Subject)
		}
		// A file counts by its content, since another machine may keep it elsewhere.
		if matters && !varied && !p.Path && p.Name != "seed" {
			m.Parameters[p.Name] = p.Get(&base).String()
		}
	}
	s := &Sweep{subject, base, m}
	s.noteProfiles()
	if err := s.checkWorlds(); err != nil {
		return nil, err
	}
	for point := range g.points() {
		if err := s.prepare(point); err != nil {
			if len(g.Axes) > 0 {
				err = fmt.Errorf("with %s: %w", g.label(point, 0), err)
			}
			return nil, err
		}
	}
	return s, nil
}

// noteProfiles puts into the manifest how each profile differs from the base.
func (s *Sweep) noteProfiles() {
	for _, axis := range s.manifest.Axes {
		for i := range axis.Profiles {
			for _, p := range params.Changed(&s.base, &axis.Profiles[i]) {
				if _, counts := s.manifest.Parameters[p.Name]; counts {
					s.manifest.Options[p.Name+" in "+axis.Values[i]] = p.Get(&axis.Profiles[i]).String()
				}
			}
		}
	}
}

func (s *Sweep) prepare(point int) error {
	m := &s.manifest
	v, err := m.values(s.base, (point+1)*len(m.Seeds)-1)
	if err != nil {
		return err
	}
	if err := v.Validate(); err != nil {
		return err
	}
	inputs, err := s.subject.prepare(v)
	for name, fingerprint := range inputs {
		if !slices.Contains(m.Inputs[name], fingerprint) {
			m.Inputs[name] = append(m.Inputs[name], fingerprint)
		}
	}
	return err
}

// Open returns the sweep's store in dir, which it creates or finds. It refuses
// one that holds a sweep with other settings.
func (s *Sweep) Open(dir string) (*Store, error) { return create(dir, s.manifest) }

// Run does those of the shard's runs that the store lacks, that many at a time, and
// stores each as it ends. progress is told the number of runs to do, and returns
// what to call, from any goroutine, after each.
func (s *Sweep) Run(ctx context.Context, store *Store, shard Shard, jobs int, progress func(total int) func()) error {
	var todo []int
	for run := range s.manifest.runs() {
		if _, done := store.results[run]; shard.holds(run) && !done {
			todo = append(todo, run)
		}
	}
	step := progress(len(todo))
	return Each(ctx, len(todo), jobs, func(ctx context.Context, i int) error {
		v, err := s.manifest.values(s.base, todo[i])
		if err != nil {
			return err
		}
		// Whole runs share the cores out, unless there are too few of them.
		v.Threads = max(jobs/len(todo), 1)
		o, err := s.subject.run(ctx, v)
		if err != nil {
			point, _ := s.manifest.locate(todo[i])
			return fmt.Errorf("run %d (%s): %w", todo[i], s.manifest.label(point, 0), err)
		}
		defer step()
		return store.save(result{Run: todo[i], Program: version.String(), Metrics: o})
	})
}

// Merge copies into dir the results that the sources hold, all of one sweep. With
// no sources it opens dir as it is.
func Merge(dir string, sources []string) (*Store, error) {
	if len(sources) == 0 {
		return open(dir)
	}
	stores := make([]*Store, len(sources))
	for i, source := range sources {
		var err error
		if stores[i], err = open(source); err != nil {
			return nil, err
		}
		if err := stores[0].accepts(stores[i].manifest); err != nil {
			return nil, fmt.Errorf("cannot merge %s: %w", source, err)
		}
	}
	merged, err := create(dir, stores[0].manifest)
	if err != nil {
		return nil, err
	}
	for _, store := range stores {
		for _, run := range slices.Sorted(maps.Keys(store.results)) {
			if _, held := merged.results[run]; held {
				continue
			}
			if err := merged.save(store.results[run]); err != nil {
				return nil, err
			}
			merged.results[run] = store.results[run]
		}
	}
	return merged, nil
}
