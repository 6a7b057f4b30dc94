package stage

import (
	_ "embed"
	"fmt"
	"go/ast"
	"go/format"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// digestSource is copied into the package, which works the digest out again when it starts.
//
//go:embed digest.go
var digestSource string

// digestFile returns the Go with which a program tells that its assembly is stale.
func (s *source) digestFile(dir string) (string, error) {
	names := s.stageFiles()
	text := header + "\n" + strings.NewReplacer("package stage", "package "+s.pkg.Name(), "import (", "import (\n\"embed\"").Replace(digestSource)
	text += fmt.Sprintf("\n//go:embed %s\nvar stageSources embed.FS\n\nvar stageFiles = %#v\n\nconst stageDigest = %q\n",
		strings.Join(names, " "), names, digest(os.DirFS(dir), names))
	formatted, err := format.Source([]byte(text))
	return string(formatted), err
}

// stageFiles names the files that declare a stage, or anything that one uses, however indirectly.
func (s *source) stageFiles() []string {
	names, seen := map[string]bool{}, map[ast.Decl]bool{}
	var visit func(at token.Pos)
	visit = func(at token.Pos) {
		declaration := s.declarationAt(at)
		if declaration == nil || seen[declaration] {
			return
		}
		seen[declaration], names[filepath.Base(s.files.Position(at).Filename)] = true, true
		for node := range ast.Preorder(declaration) {
			if name, ok := node.(*ast.Ident); ok && s.info.Uses[name] != nil {
				visit(s.info.Uses[name].Pos())
			}
		}
	}
	for _, f := range s.marked {
		visit(f.Pos())
	}
	return slices.Sorted(maps.Keys(names))
}

func (s *source) declarationAt(at token.Pos) ast.Decl {
	for _, file := range s.parsed {
		for _, declaration := range file.Decls {
			if declaration.Pos() <= at && at < declaration.End() {
				return declaration
			}
		}
	}
	return nil
}
