package main

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"log"
)

// layout gives the constants that a Go file declares, so
// that the assembly and its twin cannot disagree about them.
type layout struct{ scope *types.Scope }

func readLayout(path string) layout {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, nil, 0)
	if err != nil {
		log.Fatal(err)
	}
	pkg, err := new(types.Config).Check(file.Name.Name, files, []*ast.File{file}, nil)
	if err != nil {
		log.Fatal(err)
	}
	return layout{pkg.Scope()}
}

func (l layout) float(name string) float32 {
	x, _ := constant.Float32Val(l.value(name))
	return x
}

func (l layout) int(name string) int {
	n, _ := constant.Int64Val(l.value(name))
	return int(n)
}

func (l layout) value(name string) constant.Value {
	c, ok := l.scope.Lookup(name).(*types.Const)
	if !ok {
		log.Fatalf("no constant %s", name)
	}
	return c.Val()
}

// vectorBytes is the size of kernel.Vector.
func (l layout) vectorBytes() int { return floatBytes * l.int("Lanes") }
