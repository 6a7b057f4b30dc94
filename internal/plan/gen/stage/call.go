package stage

import (
	"go/ast"
	"go/types"
	"slices"
)

func (r *reader) call(e *ast.CallExpr) []value {
	if r.info.Types[e.Fun].IsType() {
		return []value{{node: r.convert(e)}}
	}
	var callee types.Object
	var receiver []value
	switch f := e.Fun.(type) {
	case *ast.Ident:
		callee = r.info.Uses[f]
		if _, variable := callee.(*types.Var); !variable {
			if n := r.intrinsic(f.Name, e); n != nil {
				return []value{{node: n}}
			}
		}
	case *ast.SelectorExpr:
		if selection := r.info.Selections[f]; selection != nil && selection.Kind() == types.MethodVal {
			callee, receiver = selection.Obj(), []value{r.receiver(f, selection)}
		}
	}
	if r.functions[callee] == nil {
		r.refuse(e, "a stage cannot call %s", types.ExprString(e.Fun))
	}
	return r.inline(e, r.functions[callee], append(receiver, r.values(e.Args...)...))
}

func (r *reader) receiver(e *ast.SelectorExpr, method *types.Selection) value {
	t := method.Obj().(*types.Func).Signature().Recv().Type()
	path := method.Index()[:len(method.Index())-1]
	if _, pointer := t.(*types.Pointer); pointer {
		_, at := r.descend(e, nil, *r.address(e.X).at, path)
		return value{at: &at}
	}
	v := r.value(e.X)
	if v.at != nil || len(path) > 0 {
		r.refuse(e, "%s needs a pointer receiver", e.Sel)
	}
	return v
}

func (r *reader) convert(e *ast.CallExpr) *node {
	x, from, to := r.number(e.Args[0]), r.info.TypeOf(e.Args[0]), r.info.TypeOf(e)
	switch {
	case isFloat(from) && isFloat(to), isInt(from) && isInt(to):
		return x
	case isFloat(from) && isKind(to, types.Int32):
		return r.apply(opToInt, x)
	case !isInt(from) || !isFloat(to):
		r.refuse(e, "a stage cannot convert %s to %s", from, to)
	}
	return r.apply(opToFloat, x)
}

// intrinsic returns nil unless the function is one that has instructions of its own.
func (r *reader) intrinsic(name string, e *ast.CallExpr) *node {
	if name == "prefetch" {
		return r.intern(node{op: opPrefetch, place: *r.address(e.Args[0]).at})
	}
	if name == "nearby" {
		return r.intern(node{op: opNearby, place: *r.value(e.Args[0]).at, args: [4]*node{r.number(e.Args[1])}})
	}
	if !slices.Contains([]string{"min", "max", "abs", "clamp", "sqrt", "copySign", "pick", "unfused", "halfBitsFrom"}, name) {
		return nil
	}
	if !isFloat(r.info.TypeOf(e)) {
		r.refuse(e, "%s takes float32 in a stage", name)
	}
	var args []*node
	for _, v := range r.values(e.Args...) {
		args = append(args, r.checked(e, v).node)
	}
	x := args[0]
	switch name {
	case "abs":
		return r.apply(opAnd, x, r.bits(signBit-1))
	case "clamp":
		return r.apply(opMin, r.apply(opMax, x, args[1]), args[2])
	case "sqrt":
		return r.apply(opSqrt, x)
	case "halfBitsFrom":
		return r.apply(opIntSub, x, r.apply(opHalve, args[1]))
	case "copySign":
		return r.apply(opOr, r.apply(opAnd, x, r.bits(signBit-1)), r.apply(opAnd, args[1], r.bits(signBit)))
	case "pick":
		if x.op != opPickLess && x.op != opPickAtMost {
			r.refuse(e, "pick needs a comparison")
		}
		return r.apply(x.op, x.args[0], x.args[1], args[1], args[2])
	}
	for _, y := range args[1:] {
		x = r.apply(map[string]op{"min": opMin, "max": opMax}[name], x, y)
	}
	return x
}
