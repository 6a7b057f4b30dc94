package promises_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestExportedNames(t *testing.T) {
	program(t, "dmdmpc") // compiles them
	exports := map[string]string{}
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}", "./pkg/...", "./msgs/...")
	for line := range strings.Lines(string(output(t, module, list))) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var names []string
	for path := range exports {
		p, err := compiled.Import(path)
		check(t, err)
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				names = append(names, declarations(p.Name()+"."+name, object)...)
			}
		}
	}
	kept(t, "names.txt", names)
}

// declarations gives a line for each thing about an object that a program can depend on.
func declarations(name string, object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", name, spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		return members(name, object.Type())
	}
	return []string{name + " " + spell(object.Type())}
}

func members(name string, t types.Type) (lines []string) {
	switch shape := t.Underlying().(type) {
	case *types.Struct:
		lines = append(lines, "type "+name+" struct")
		for field := range shape.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("field %s.%s %s", name, field.Name(), spell(field.Type())))
			}
		}
	case *types.Interface:
		// A further method breaks a program's own implementation, unless there can be none.
		if open := !slices.ContainsFunc(slices.Collect(shape.Methods()), func(m *types.Func) bool { return !m.Exported() }); open {
			lines = append(lines, fmt.Sprintf("type %s is an interface of %d methods", name, shape.NumMethods()))
		}
		lines = append(lines, "type "+name+" interface")
	default:
		lines = append(lines, "type "+name+" "+spell(shape))
	}
	for receiver, t := range map[string]types.Type{name: t, "(*" + name + ")": types.NewPointer(t)} {
		for method := range types.NewMethodSet(t).Methods() {
			if m := method.Obj(); m.Exported() {
				lines = append(lines, fmt.Sprintf("method %s.%s %s", receiver, m.Name(), spell(m.Type())))
			}
		}
	}
	return lines
}

// spell leaves out the names of parameters and results, which may change.
func spell(t types.Type) string {
	if s, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var all []*types.Var
			for v := range tuple.Variables() {
				all = append(all, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(all...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}
