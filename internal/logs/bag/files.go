package bag

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"dmdmpc/internal/base/textfile"
)

const metadataName = "metadata.yaml"

var bagFileName = regexp.MustCompile(`(?i)\.(mcap|db3|bag|bag\.active)(\.zstd?)?$`)

// Is reports whether path is a folder, or a file with a bag's name or content.
func Is(path string) bool {
	if bagFileName.MatchString(path) || filepath.Base(path) == metadataName {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return err == nil && info.IsDir()
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = sniff(file)
	return err == nil
}

// findFiles fills in the bag's files, in the order of recording.
func (b *Bag) findFiles() error {
	info, err := os.Stat(b.Path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return b.findInFolder(b.Path)
	case !info.Mode().IsRegular():
		return errors.New("not a file or a folder; a bag is read more than once, so it cannot be a pipe")
	case info.Name() == metadataName:
		return b.findInFolder(filepath.Dir(b.Path))
	}
	b.Files = []string{b.Path}
	return nil
}

func (b *Bag) findInFolder(dir string) error {
	names, err := bagFilesIn(dir)
	if err != nil {
		return err
	}
	switch listed, err := listedFiles(filepath.Join(dir, metadataName)); {
	case err == nil:
		names = b.reconcile(listed, names)
	case !errors.Is(err, fs.ErrNotExist): // it is written last, so its absence is common
		b.warn("%v; reading every bag file in the folder", err)
	}
	if len(names) == 0 {
		return errors.New("the folder holds no .mcap, .db3 or .bag file of this bag")
	}
	for _, name := range names {
		b.Files = append(b.Files, filepath.Join(dir, name))
	}
	return nil
}

func bagFilesIn(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		name := entry.Name()
		info, err := os.Stat(filepath.Join(dir, name))
		// Hidden files are macOS's shadows, and .orig.bag is what rosbag reindex leaves.
		copied := strings.HasPrefix(name, ".") || strings.HasSuffix(name, ".orig.bag") ||
			plainName(name) != name && slices.Contains(names, plainName(name))
		if err == nil && info.Mode().IsRegular() && bagFileName.MatchString(name) && !copied {
			names = append(names, name)
		}
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Compare(padNumbers(a), padNumbers(b)) })
	return names, nil
}

// plainName is the name that a compressed file has once ros2 bag play has unpacked it.
func plainName(name string) string {
	return strings.TrimSuffix(strings.TrimSuffix(name, ".zstd"), ".zst")
}

var digits = regexp.MustCompile(`\d+`)

// padNumbers makes bag_2 sort before bag_10.
func padNumbers(name string) string {
	return digits.ReplaceAllStringFunc(name, func(number string) string { return fmt.Sprintf("%020s", number) })
}

// listedFiles returns base names, since some versions of rosbag2 put the folder's name in front.
func listedFiles(file string) ([]string, error) {
	const maxBytes = 8 << 20
	text, err := textfile.Read(file, maxBytes)
	if err != nil {
		return nil, err
	}
	var metadata struct {
		Information struct {
			Paths []string `yaml:"relative_file_paths"`
		} `yaml:"rosbag2_bagfile_information"`
	}
	if err := yaml.Unmarshal([]byte(text), &metadata); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	names := metadata.Information.Paths
	if len(names) == 0 {
		return nil, fmt.Errorf("%s lists no files", file)
	}
	for i, name := range names {
		names[i] = path.Base(strings.ReplaceAll(name, `\`, "/"))
	}
	return names, nil
}

// reconcile returns the listed files that are present, and warns of all others.
func (b *Bag) reconcile(listed, present []string) []string {
	var names []string
	for _, name := range listed {
		i := slices.IndexFunc(present, func(p string) bool { return plainName(p) == plainName(name) })
		if i >= 0 {
			names = append(names, present[i])
			present = slices.Delete(present, i, i+1)
		} else if !slices.Contains(names, name) {
			b.warn("%s: %s lists %s, which is missing", b.Path, metadataName, name)
		}
	}
	for _, name := range present {
		b.warn("%s: %s does not list %s, which is left out", b.Path, metadataName, name)
	}
	return names
}
