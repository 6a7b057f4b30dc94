// Package manual_test keeps the manual true: its links lead somewhere, its names exist, and its commands run.
package manual_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"dmdmpc/internal/base/must"
)

var module = must.Get(filepath.Abs("../../.."))

// read returns the text of a file that is named from the module's root.
func read(name string) string { return string(must.Get(os.ReadFile(filepath.Join(module, name)))) }

func glob(pattern string) []string { return must.Get(fs.Glob(os.DirFS(module), pattern)) }

func pages() []string { return slices.Concat(glob("*.md"), glob("docs/*.md")) }

func generated(page string) bool { return strings.Contains(read(page), "<!-- Written by") }

var fence = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")

func prose(page string) string { return fence.ReplaceAllString(read(page), "") }

// captures returns what the first group of a pattern matches in a text.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func links(text string) []string { return captures(`\]\(([^)\s]+)\)`, text) }

// anchors returns the page's headings, as GitHub spells them in an address.
func anchors(page string) (found []string) {
	for _, heading := range captures(`(?m)^#+ (.*)$`, prose(page)) {
		found = append(found, strings.ReplaceAll(regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return found
}

// sources returns the text of each file of code or configuration, without the tests and their data.
var sources = sync.OnceValue(func() map[string]string {
	code := regexp.MustCompile(`(^scripts/[^./]+|Makefile|\.(go|py|c|h|js|mk|yaml|sdf|msg|tmpl|html))$`)
	texts := map[string]string{}
	must.Do(fs.WalkDir(os.DirFS(module), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", ".tools", "node_modules", "testdata", "out", "dist"}, entry.Name()):
			return fs.SkipDir
		case !entry.IsDir() && code.MatchString(name) && !strings.HasSuffix(name, "_test.go"):
			texts[name] = read(name)
		}
		return nil
	}))
	return texts
})

func checkLink(t *testing.T, from, target string) {
	t.Helper()
	file, anchor, _ := strings.Cut(target, "#")
	if _, err := os.Stat(filepath.Join(module, file)); err != nil {
		t.Errorf("%s: there is no %s", from, file)
	} else if anchor != "" && !slices.Contains(anchors(file), anchor) {
		t.Errorf("%s: %s has no heading #%s", from, file, anchor)
	}
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	for _, page := range pages() {
		for _, link := range links(prose(page)) {
			if strings.HasPrefix(link, "#") {
				checkLink(t, page, page+link)
			} else {
				checkLink(t, page, filepath.Join(filepath.Dir(page), link))
			}
		}
		for _, path := range captures("`((?:cmd|config|examples|gazebo|internal|launch|make|pkg|python|scripts)/[\\w./-]*)`", prose(page)) {
			checkLink(t, page, path)
		}
	}
	for name, text := range sources() {
		for _, page := range captures(`\b(docs/[\w-]+\.md(?:#[\w-]+)?)`, text) {
			checkLink(t, name, page)
		}
	}
}

func TestTheReadmeListsEveryPage(t *testing.T) {
	_, index, _ := strings.Cut(read("README.md"), "\n## Manual\n")
	for _, page := range glob("docs/*.md") {
		if !slices.Contains(links(index), page) {
			t.Errorf("the README's index lacks %s", page)
		}
	}
}

func TestTheManualStaysShort(t *testing.T) {
	words := 0
	for _, page := range slices.DeleteFunc(glob("docs/*.md"), generated) {
		words += len(strings.Fields(read(page)))
	}
	if words > 30_000 {
		t.Errorf("docs/ has %d words beside the generated pages, and may have 30,000", words)
	}
}
