package stage

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

var sizes = types.SizesFor("gc", "amd64") // and arm64's

func isKind(t types.Type, kinds ...types.BasicKind) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && slices.Contains(kinds, basic.Kind())
}

func isFloat(t types.Type) bool { return isKind(t, types.Float32) }

// isInt admits int for the counters of loops.
func isInt(t types.Type) bool { return isKind(t, types.Int32, types.Int, types.UntypedInt) }

func pointee(t types.Type) types.Type {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		return p.Elem().Underlying()
	}
	return t.Underlying()
}

func (r *reader) values(expressions ...ast.Expr) (all []value) {
	for _, e := range expressions {
		if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && r.info.Types[e].Value == nil {
			all = append(all, r.call(call)...)
		} else {
			all = append(all, r.value(e))
		}
	}
	return all
}

func (r *reader) value(e ast.Expr) value {
	t := r.info.TypeOf(e)
	if c := r.info.Types[e].Value; c != nil {
		if isFloat(t) {
			x, _ := constant.Float32Val(c)
			return value{node: r.float(x)}
		}
		if isInt(t) {
			n, _ := constant.Int64Val(constant.ToInt(c))
			return value{node: r.bits(uint32(n))}
		}
		r.refuse(e, "a stage computes in float32 and int32, not in %s", t)
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return r.call(e)[0]
	case *ast.BinaryExpr:
		return r.binary(e)
	case *ast.UnaryExpr:
		if e.Op == token.SUB && isFloat(t) {
			return value{node: r.apply(opXor, r.number(e.X), r.bits(signBit))}
		}
		if e.Op == token.AND {
			return r.address(e.X)
		}
	case *ast.IndexExpr:
		if _, ok := r.info.TypeOf(e.X).Underlying().(*types.Slice); ok {
			return value{node: r.intern(node{op: opGather, place: *r.value(e.X).at, args: [4]*node{r.number(e.Index)}})}
		}
	}
	local, at, perLane := r.locate(e)
	switch {
	case local != nil:
		return local.clone()
	case !isKind(t, types.Float32, types.Int32):
		r.refuse(e, "a stage reads only float32 and int32 from memory, not %s", t)
	case perLane:
		return value{node: r.load(at)}
	}
	return value{node: r.intern(node{op: opScalar, place: at})}
}

func (r *reader) checked(e ast.Node, v value) value {
	if v.node == nil || v.node.op == opLane {
		r.refuse(e, "this is no number: the lane serves only as an index")
	}
	return v
}

func (r *reader) number(e ast.Expr) *node { return r.checked(e, r.value(e)).node }

// index returns a number that is known once loops are unrolled.
func (r *reader) index(e ast.Expr, limit int64) int {
	n := r.value(e).node
	if n == nil || n.op != opConstant || int64(n.bits) >= limit {
		r.refuse(e, "want a constant from 0 to %d", limit-1)
	}
	return int(n.bits)
}

// address returns a pointer to e, or e itself if it is one.
func (r *reader) address(e ast.Expr) value {
	local, at, perLane := r.container(e)
	if local != nil || perLane {
		r.refuse(e, "a stage cannot point to a local or a lane")
	}
	return value{at: &at}
}

// container is locate, but follows a pointer.
func (r *reader) container(e ast.Expr) (local *value, at place, perLane bool) {
	if _, ok := r.info.TypeOf(e).Underlying().(*types.Pointer); !ok {
		return r.locate(e)
	}
	pointer := r.value(e).at
	if pointer == nil {
		r.refuse(e, "this pointer is nil")
	}
	return nil, *pointer, false
}

// locate finds a variable, a field or an element: in a local, or in memory.
func (r *reader) locate(e ast.Expr) (local *value, at place, perLane bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if local = r.locals[r.info.ObjectOf(e)]; local != nil {
			return local, at, false
		}
	case *ast.SelectorExpr:
		if selection := r.info.Selections[e]; selection != nil && selection.Kind() == types.FieldVal {
			local, at, _ = r.container(e.X)
			local, at = r.descend(e, local, at, selection.Index())
			return local, at, false
		}
	case *ast.IndexExpr:
		array, ok := pointee(r.info.TypeOf(e.X)).(*types.Array)
		if !ok {
			break
		}
		if local, at, _ = r.container(e.X); local != nil {
			return &local.parts[r.index(e.Index, array.Len())], at, false
		}
		if r.value(e.Index).node.op == opLane && array.Len() == int64(r.lanes) && isKind(array.Elem(), types.Float32, types.Int32) {
			return nil, at, true
		}
		at.offset += r.index(e.Index, array.Len()) * int(sizes.Sizeof(array.Elem()))
		return nil, at, false
	}
	r.refuse(e, "a stage cannot use %s", types.ExprString(e))
	return nil, at, false
}

// descend follows a path of fields, which embedding makes longer than one, from e.X.
func (r *reader) descend(e *ast.SelectorExpr, local *value, at place, path []int) (*value, place) {
	t := pointee(r.info.TypeOf(e.X))
	for _, i := range path {
		fields := slices.Collect(t.(*types.Struct).Fields())
		if t = fields[i].Type().Underlying(); t != pointee(t) {
			r.refuse(e, "a stage cannot follow the pointer %s", fields[i].Name())
		}
		if local != nil {
			local = &local.parts[i]
			continue
		}
		for _, field := range fields[:i+1] {
			if isKind(field.Type(), types.Invalid) {
				r.refuse(e, "the field %s has another package's type, whose size is not known here", field.Name())
			}
		}
		at.offset += int(sizes.Offsetsof(fields)[i])
	}
	return local, at
}

var (
	floatOps = map[token.Token]op{token.ADD: opAdd, token.SUB: opSub, token.MUL: opMul, token.QUO: opDiv}
	intOps   = map[token.Token]op{token.ADD: opIntAdd, token.SUB: opIntSub, token.MUL: opIntMul}
	picks    = map[token.Token]op{token.LSS: opPickLess, token.GTR: opPickLess, token.LEQ: opPickAtMost, token.GEQ: opPickAtMost}
)

func (r *reader) binary(e *ast.BinaryExpr) value {
	x, y, t := r.checked(e, r.value(e.X)), r.checked(e, r.value(e.Y)), r.info.TypeOf(e.X)
	if o, ok := intOps[e.Op]; ok && isInt(t) {
		return value{node: r.apply(o, x.node, y.node)}
	}
	if o, ok := picks[e.Op]; ok && isFloat(t) {
		if e.Op == token.GTR || e.Op == token.GEQ {
			x, y = y, x
		}
		return value{node: &node{op: o, args: [4]*node{x.node, y.node}}}
	}
	o, ok := floatOps[e.Op]
	if !ok || !isFloat(t) {
		r.refuse(e, "a stage cannot apply this operator to %s", t)
	}
	fuse := func(o op, product, other value) value {
		return value{node: r.apply(o, product.node.args[0], product.node.args[1], other.node)}
	}
	switch {
	case o == opAdd && y.product:
		return fuse(opMulAdd, y, x)
	case o == opAdd && x.product:
		return fuse(opMulAdd, x, y)
	case o == opSub && y.product:
		return fuse(opNegMulAdd, y, x)
	case o == opSub && x.product:
		return fuse(opMulSub, x, y)
	}
	return value{node: r.apply(o, x.node, y.node), product: o == opMul}
}
