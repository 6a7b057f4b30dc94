package mapserver

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// IsImage reports whether the name is that of a map's image.
func IsImage(name string) bool {
	return slices.Contains([]string{".pgm", ".png", ".ppm", ".bmp", ".jpg", ".jpeg"}, strings.ToLower(filepath.Ext(name)))
}

// locateImage finds the image that the YAML file at path names. A saver writes the
// path that it was given, which outlives neither a copy nor a change of name.
func locateImage(path, named string) (found, note string, err error) {
	dir, wanted := filepath.Dir(path), filepath.FromSlash(strings.ReplaceAll(named, `\`, "/"))
	if !filepath.IsAbs(wanted) {
		wanted = filepath.Join(dir, wanted)
	}
	if _, err := os.Stat(wanted); err == nil || os.IsPermission(err) && filepath.Dir(wanted) == dir {
		return wanted, "", nil
	}
	entries, _ := os.ReadDir(dir) // the refusal below covers a failure
	var images []string
	for _, e := range entries {
		if IsImage(e.Name()) && !e.IsDir() {
			images = append(images, e.Name())
		}
	}
	base := filepath.Base(wanted)
	renamed := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) + filepath.Ext(base)
	for _, fits := range []func(string) bool{
		func(name string) bool { return name == base },
		func(name string) bool { return strings.EqualFold(name, base) },
		func(name string) bool { return name == renamed },
	} {
		if i := slices.IndexFunc(images, fits); i >= 0 {
			note = fmt.Sprintf("the image %.200q does not exist, so %s beside the YAML file was taken: if it is the right one, write image: %[2]s", named, images[i])
			return filepath.Join(dir, images[i]), note, nil
		}
	}
	const shown = 5
	hint := ""
	if images != nil {
		hint = " (the folder has " + strings.Join(images[:min(len(images), shown)], ", ") + ")"
	}
	return "", "", fmt.Errorf("its image %s does not exist%s: put it beside the YAML file, or correct the key image", wanted, hint)
}
