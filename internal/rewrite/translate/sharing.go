package translate

import (
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
)

// trackedLocals returns the local variables on which a race is possible: those
// whose address is taken, and those that a closure captures and something changes.
func trackedLocals(p Package) map[*types.Var]bool {
	tracked := map[*types.Var]bool{}
	captured := map[*types.Var]bool{}
	changed := map[*types.Var]bool{}
	for _, source := range p.Files {
		v := p.Info.FileVersions[source.Syntax]
		sharedLoopVars := v != "" && version.Compare(v, "go1.22") < 0
		ast.Inspect(source.Syntax, func(n ast.Node) bool {
			if e := addressed(p.Info, n); e != nil {
				tracked[rootVariable(p.Info, e)] = true
			}
			for _, e := range assigned(n) {
				changed[rootVariable(p.Info, e)] = true
			}
			switch n := n.(type) {
			case *ast.FuncLit:
				markFree(p.Info, n, captured)
			case *ast.RangeStmt:
				if is[*types.Signature](p.Info.TypeOf(n.X)) {
					markFree(p.Info, n.Body, captured) // the iterator calls the body as a closure
				}
				for _, e := range assigned(n) {
					if id, ok := e.(*ast.Ident); ok && sharedLoopVars {
						v, _ := p.Info.Defs[id].(*types.Var)
						changed[v] = true
					}
				}
			}
			return true
		})
	}
	for v := range captured {
		if changed[v] || v.Kind() == types.ResultVar {
			tracked[v] = true
		}
	}
	return tracked
}

// markFree marks the variables that n uses and does not declare.
func markFree(info *types.Info, n ast.Node, marks map[*types.Var]bool) {
	for inner := range ast.Preorder(n) {
		if id, ok := inner.(*ast.Ident); ok {
			if v, ok := info.Uses[id].(*types.Var); ok && !v.IsField() && !within(v.Pos(), n) {
				marks[v] = true
			}
		}
	}
}

func within(pos token.Pos, n ast.Node) bool { return n.Pos() <= pos && pos < n.End() }

// assigned returns the operands to which n assigns.
func assigned(n ast.Node) []ast.Expr {
	switch n := n.(type) {
	case *ast.AssignStmt:
		return n.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.RangeStmt:
		if n.Value != nil {
			return []ast.Expr{n.Key, n.Value}
		} else if n.Key != nil {
			return []ast.Expr{n.Key}
		}
	}
	return nil
}

// addressed returns the operand whose address n takes, openly or not.
func addressed(info *types.Info, n ast.Node) ast.Expr {
	switch n := n.(type) {
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			return n.X
		}
	case *ast.SliceExpr:
		if is[*types.Array](info.TypeOf(n.X)) {
			return n.X
		}
	case *ast.SelectorExpr:
		s := info.Selections[n]
		if s != nil && s.Kind() == types.MethodVal && hasPointerReceiver(s.Obj()) && !is[*types.Pointer](s.Recv()) {
			return n.X
		}
	}
	return nil
}

func hasPointerReceiver(method types.Object) bool {
	recv := method.(*types.Func).Signature().Recv()
	return recv != nil && is[*types.Pointer](recv.Type())
}

// container returns the struct or array in whose own memory e lies, or nil.
func container(info *types.Info, e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return e.X
	case *ast.SelectorExpr:
		if s := info.Selections[e]; s != nil && s.Kind() == types.FieldVal && !s.Indirect() {
			return e.X
		}
	case *ast.IndexExpr:
		if is[*types.Array](info.TypeOf(e.X)) {
			return e.X
		}
	}
	return nil
}

func outermost(info *types.Info, e ast.Expr) ast.Expr {
	for {
		outer := container(info, e)
		if outer == nil {
			return e
		}
		e = outer
	}
}

// rootVariable returns the existing variable in which e lies, or nil if e is
// reached through a pointer or is being declared.
func rootVariable(info *types.Info, e ast.Expr) *types.Var {
	var id *ast.Ident
	switch e := outermost(info, e).(type) {
	case *ast.Ident:
		id = e
	case *ast.SelectorExpr:
		id = e.Sel
	}
	if v, ok := info.Uses[id].(*types.Var); ok && !v.IsField() {
		return v
	}
	return nil
}

// shared reports whether e is memory that another goroutine could reach.
func (f *file) shared(e ast.Expr) bool {
	if v := rootVariable(f.Info, e); v != nil {
		if v.Kind() == types.PackageVar {
			return !f.env.Standard(v.Pkg().Path())
		}
		return f.tracked[v]
	}
	switch e := outermost(f.Info, e).(type) {
	case *ast.StarExpr:
		return !f.Info.Types[e].IsType()
	case *ast.SelectorExpr:
		s := f.Info.Selections[e]
		return s != nil && s.Kind() == types.FieldVal
	case *ast.IndexExpr:
		t := f.Info.TypeOf(e.X)
		return f.Info.Types[e.X].IsValue() && (is[*types.Slice](t) || is[*types.Pointer](t))
	}
	return false
}

// core returns the underlying type of t or, for a type parameter, the one that
// all its types share. It returns nil if they differ.
func core(t types.Type) types.Type {
	if t == nil {
		return nil
	}
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return t.Underlying()
	}
	return coreOfConstraint(param.Constraint())
}

func coreOfConstraint(t types.Type) types.Type {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			if c := coreOfConstraint(embedded); c != nil {
				return c
			}
		}
		return nil
	case *types.Union:
		first := coreOfConstraint(t.Term(0).Type())
		for term := range t.Terms() {
			c := coreOfConstraint(term.Type())
			if c == nil || first == nil || !types.Identical(c, first) && !(is[*types.Chan](c) && is[*types.Chan](first)) {
				return nil
			}
		}
		return first
	default:
		return t
	}
}

// is reports whether the core type of t is a T.
func is[T types.Type](t types.Type) bool {
	_, ok := core(t).(T)
	return ok
}
