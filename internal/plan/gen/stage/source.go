package stage

import (
	"errors"
	"go/ast"
	"go/build"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
)

// source is a package, checked as far as it can be without its imports.
type source struct {
	files     *token.FileSet
	pkg       *types.Package
	info      types.Info
	problems  []error
	functions map[types.Object]*ast.FuncDecl
	marked    []*ast.FuncDecl
	parsed    []*ast.File
	lanes     int
}

// mathOnly lends a stage the constants of package math. Reading more would be slow.
type mathOnly struct{ types.Importer }

func (m mathOnly) Import(path string) (*types.Package, error) {
	if path != "math" {
		return nil, errors.New("not read")
	}
	return m.Importer.Import(path)
}

func load(dir string) (*source, error) {
	listing, err := build.ImportDir(dir, 0)
	if err != nil {
		return nil, err
	}
	s := &source{files: token.NewFileSet(), functions: map[types.Object]*ast.FuncDecl{}, info: types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
		Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	var files []*ast.File
	for _, name := range listing.GoFiles {
		if strings.HasPrefix(name, "stages_") {
			continue // our own output, which may be stale
		}
		file, err := parser.ParseFile(s.files, filepath.Join(dir, name), nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	s.parsed = files
	config := types.Config{
		Importer: mathOnly{importer.ForCompiler(s.files, "source", nil)},
		Error:    func(err error) { s.problems = append(s.problems, err) },
	}
	s.pkg, _ = config.Check(listing.Name, s.files, files, &s.info) // signature reports those that matter
	lanes, ok := s.pkg.Scope().Lookup("Lanes").(*types.Const)
	if !ok {
		return nil, errors.New(dir + " has no constant Lanes")
	}
	count, _ := constant.Int64Val(lanes.Val())
	s.lanes = int(count)
	for _, file := range files {
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok {
				s.functions[s.info.Defs[f.Name]] = f
				if f.Doc != nil && slices.ContainsFunc(f.Doc.List, func(c *ast.Comment) bool { return c.Text == "//dmdmpc:stage" }) {
					s.marked = append(s.marked, f)
				}
			}
		}
	}
	return s, nil
}

// signature refuses a function that does not compile.
func (s *source) signature(f *ast.FuncDecl) *types.Signature {
	for _, problem := range s.problems {
		if found, ok := errors.AsType[types.Error](problem); ok && f.Pos() <= found.Pos && found.Pos < f.End() {
			panic(refusal{problem})
		}
	}
	ast.Inspect(f, func(n ast.Node) bool {
		if e, ok := n.(*ast.SelectorExpr); ok && s.info.TypeOf(e) == nil {
			s.refuse(e, "a stage cannot use %s", types.ExprString(e))
		}
		return true
	})
	return s.info.Defs[f.Name].Type().(*types.Signature)
}
