package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"dmdmpc/internal/base/atomicfile"
	"dmdmpc/internal/base/textfile"
)

const (
	manifestFile = "sweep.json"
	runsDir      = "runs"
	maxFileBytes = 16 << 20
)

// Store is a sweep's directory. Each result is a file of its own that appears
// whole or not at all, so shards can share a directory with no locks.
type Store struct {
	dir      string
	manifest manifest
	id       string
	results  map[int]result // by run, as of the last load
}

type result struct {
	Format  int     `json:"format"`
	Sweep   string  `json:"sweep"` // the manifest's id
	Run     int     `json:"run"`
	Program string  `json:"program"` // its version
	Metrics outcome `json:"metrics"`
}

func create(dir string, m manifest) (*Store, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	// The manifest is looked for last, since another shard may be starting too.
	taken := ""
	for _, name := range outputs(m.Subject) {
		if exists(filepath.Join(dir, name)) {
			taken = name
		}
	}
	if path := filepath.Join(dir, manifestFile); !exists(path) {
		if taken != "" {
			return nil, fmt.Errorf("%s has no %s, so its %s is not a sweep's to replace; choose another directory", dir, manifestFile, taken)
		}
		if err := writeJSON(path, m, "  "); err != nil {
			return nil, err
		}
	}
	s, err := open(dir)
	if err != nil {
		return nil, err
	}
	if err := s.accepts(m); err != nil {
		return nil, fmt.Errorf("%w\nuse the same settings, or another directory", err)
	}
	return s, os.MkdirAll(filepath.Join(dir, runsDir), 0o777)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func open(dir string) (*Store, error) {
	s, path := &Store{dir: dir}, filepath.Join(dir, manifestFile)
	if err := readJSON(path, &s.manifest); err != nil {
		return nil, err
	}
	err := s.manifest.validate()
	if err == nil {
		s.id, err = s.manifest.id()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, s.load()
}

func (s *Store) accepts(m manifest) error {
	if differences := s.manifest.differences(m); differences != nil {
		return fmt.Errorf("%s holds a sweep with other settings:\n  %s", s.dir, strings.Join(differences, "\n  "))
	}
	return nil
}

func (s *Store) path(run int) string {
	return filepath.Join(s.dir, runsDir, fmt.Sprintf("%05d.json", run))
}

func (s *Store) load() error {
	s.results = map[int]result{}
	for run := range s.manifest.runs() {
		var r result
		err := readJSON(s.path(run), &r)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue
		case err == nil && (r.Sweep != s.id || r.Run != run || len(r.Metrics) == 0):
			return fmt.Errorf("%s: not run %d of the sweep that %s describes; undo any edit of either, or move the run away",
				s.path(run), run, manifestFile)
		case err != nil:
			return fmt.Errorf("%w; remove it to have that run done again", err)
		}
		s.results[run] = r
	}
	return nil
}

// save is safe for concurrent use.
func (s *Store) save(r result) error {
	r.Format, r.Sweep = format, s.id
	return writeJSON(s.path(r.Run), r, "")
}

func writeJSON[T manifest | result](path string, value T, indent string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", indent)
		return encoder.Encode(value)
	})
}

// readJSON checks the format before all else, since another may differ in any way.
func readJSON[T manifest | result](path string, dst *T) error {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return err
	}
	var head struct {
		Format int `json:"format"`
	}
	if err = json.Unmarshal([]byte(text), &head); err == nil {
		if head.Format != format {
			return fmt.Errorf("%s: its format is %d, and this program reads format %d", path, head.Format, format)
		}
		err = json.Unmarshal([]byte(text), dst)
	}
	if err != nil {
		return fmt.Errorf("%s: damaged: %w", path, err)
	}
	return nil
}
