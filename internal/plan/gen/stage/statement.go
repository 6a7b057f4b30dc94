package stage

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// value is what an expression stands for while a stage is read.
type value struct {
	node    *node   // a number, or a comparison as a pick that lacks its choices
	product bool    // a product that may still be fused with a sum
	at      *place  // a table, or a struct or array behind a parameter
	parts   []value // a local array or struct
}

// reader runs a function on values, and so builds the graph.
type reader struct {
	*source
	*graph
	locals map[types.Object]*value
	depth  int
}

const (
	maxDepth  = 32
	maxUnroll = 256
)

// refusal is what a reader panics with. Compile recovers it.
type refusal struct{ error }

func (s *source) refuse(at ast.Node, format string, args ...any) {
	panic(refusal{fmt.Errorf("%s: %s", s.files.Position(at.Pos()), fmt.Sprintf(format, args...))})
}

// read returns the graph of a stage.
func (s *source) read(f *ast.FuncDecl) *graph {
	r := reader{source: s, graph: &graph{known: map[node]*node{}, stores: map[place]*node{}}, locals: map[types.Object]*value{}}
	for i, param := range slices.Collect(s.signature(f).Params().Variables()) {
		r.locals[param] = &value{at: &place{param: i}}
	}
	var loop *ast.RangeStmt
	if f.Body != nil && len(f.Body.List) == 1 {
		loop, _ = f.Body.List[0].(*ast.RangeStmt)
	}
	if loop == nil || loop.Key == nil || types.ExprString(loop.X) != "Lanes" {
		r.refuse(f, "a stage is one loop, for i := range Lanes")
	}
	r.assign(loop.Key, value{node: r.intern(node{op: opLane})})
	r.run(loop.Body.List)
	return r.graph
}

func (r *reader) run(statements []ast.Stmt) {
	for _, statement := range statements {
		switch s := statement.(type) {
		case *ast.AssignStmt:
			r.assignment(s)
		case *ast.DeclStmt:
			r.declare(s.Decl.(*ast.GenDecl))
		case *ast.ExprStmt:
			r.values(s.X)
		case *ast.RangeStmt:
			count := r.index(s.X, maxUnroll+1)
			for k := range count {
				if s.Key != nil {
					r.assign(s.Key, value{node: r.bits(uint32(k))})
				}
				r.run(s.Body.List)
			}
		default:
			r.refuse(s, "a stage cannot hold this statement")
		}
	}
}

var compound = map[token.Token]token.Token{
	token.ADD_ASSIGN: token.ADD, token.SUB_ASSIGN: token.SUB, token.MUL_ASSIGN: token.MUL, token.QUO_ASSIGN: token.QUO,
}

func (r *reader) assignment(s *ast.AssignStmt) {
	if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
		r.assign(s.Lhs[0], r.binary(&ast.BinaryExpr{X: s.Lhs[0], Op: compound[s.Tok], Y: s.Rhs[0]}))
		return
	}
	for i, v := range r.values(s.Rhs...) {
		r.assign(s.Lhs[i], v)
	}
}

func (r *reader) declare(d *ast.GenDecl) {
	if d.Tok != token.VAR {
		return
	}
	for _, spec := range d.Specs {
		spec := spec.(*ast.ValueSpec)
		for _, name := range spec.Names {
			r.assign(name, r.zero(r.info.TypeOf(name)))
		}
		for i, v := range r.values(spec.Values...) {
			r.assign(spec.Names[i], v)
		}
	}
}

func (r *reader) zero(t types.Type) (v value) {
	switch t := t.Underlying().(type) {
	case *types.Array:
		for range t.Len() {
			v.parts = append(v.parts, r.zero(t.Elem()))
		}
	case *types.Struct:
		for field := range t.Fields() {
			v.parts = append(v.parts, r.zero(field.Type()))
		}
	default:
		v.node = r.bits(0)
	}
	return v
}

func (v value) clone() value {
	v.parts = slices.Clone(v.parts)
	for i, part := range v.parts {
		v.parts[i] = part.clone()
	}
	return v
}

func (r *reader) assign(to ast.Expr, v value) {
	if name, ok := to.(*ast.Ident); ok {
		if name.Name == "_" {
			return
		}
		if object := r.info.Defs[name]; object != nil {
			r.locals[object] = new(value)
		}
	}
	switch local, at, perLane := r.locate(to); {
	case local != nil:
		*local = v
	case perLane:
		r.store(at, r.checked(to, v).node)
	default:
		r.refuse(to, "a stage can store only to its own lane of a Vector")
	}
}

// inline runs a function of the package, and returns its results.
func (r *reader) inline(call *ast.CallExpr, f *ast.FuncDecl, args []value) (results []value) {
	signature := r.signature(f)
	if r.depth == maxDepth || signature.Variadic() || f.Body == nil {
		r.refuse(call, "%s is recursive, variadic or not written in Go", f.Name)
	}
	inner := reader{r.source, r.graph, map[types.Object]*value{}, r.depth + 1}
	params := slices.Collect(signature.Params().Variables())
	if signature.Recv() != nil {
		params = slices.Insert(params, 0, signature.Recv())
	}
	for i, param := range params {
		inner.locals[param] = &args[i]
	}
	for result := range signature.Results().Variables() {
		inner.locals[result] = new(r.zero(result.Type()))
	}
	body, last := f.Body.List, &ast.ReturnStmt{}
	if len(body) > 0 {
		if s, ok := body[len(body)-1].(*ast.ReturnStmt); ok {
			body, last = body[:len(body)-1], s
		}
	}
	inner.run(body)
	if len(last.Results) > 0 {
		return inner.values(last.Results...)
	}
	for result := range signature.Results().Variables() {
		results = append(results, *inner.locals[result])
	}
	return results
}
