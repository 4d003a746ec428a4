// Package sharing says, from syntax and types, which expressions denote memory
// that two goroutines could race on.
package sharing

import (
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
)

// Locals returns the local variables on which a race is possible: those
// whose address is taken, and those that a closure captures and something changes.
func Locals(info *types.Info, files []*ast.File) map[*types.Var]bool {
	tracked := map[*types.Var]bool{}
	captured := map[*types.Var]bool{}
	changed := map[*types.Var]bool{}
	for _, file := range files {
		v := info.FileVersions[file]
		sharedLoopVars := v != "" && version.Compare(v, "go1.22") < 0
		ast.Inspect(file, func(n ast.Node) bool {
			if e := Addressed(info, n); e != nil {
				tracked[RootVariable(info, e)] = true
			}
			for _, e := range Assigned(n) {
				changed[RootVariable(info, e)] = true
			}
			switch n := n.(type) {
			case *ast.FuncLit:
				markFree(info, n, captured)
			case *ast.RangeStmt:
				if Is[*types.Signature](info.TypeOf(n.X)) {
					markFree(info, n.Body, captured) // the iterator calls the body as a closure
				}
				for _, e := range Assigned(n) {
					if id, ok := e.(*ast.Ident); ok && sharedLoopVars {
						v, _ := info.Defs[id].(*types.Var)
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

// Assigned returns the operands to which n assigns.
func Assigned(n ast.Node) []ast.Expr {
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

// Addressed returns the operand whose address n takes, openly or not.
func Addressed(info *types.Info, n ast.Node) ast.Expr {
	switch n := n.(type) {
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			return n.X
		}
	case *ast.SliceExpr:
		if Is[*types.Array](info.TypeOf(n.X)) {
			return n.X
		}
	case *ast.SelectorExpr:
		s := info.Selections[n]
		if s != nil && s.Kind() == types.MethodVal && HasPointerReceiver(s.Obj()) && !Is[*types.Pointer](s.Recv()) {
			return n.X
		}
	}
	return nil
}

// HasPointerReceiver reports whether a method is declared on a pointer.
func HasPointerReceiver(method types.Object) bool {
	recv := method.(*types.Func).Signature().Recv()
	return recv != nil && Is[*types.Pointer](recv.Type())
}

// Container returns the struct or array in whose own memory e lies, or nil.
func Container(info *types.Info, e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return e.X
	case *ast.SelectorExpr:
		if s := info.Selections[e]; s != nil && s.Kind() == types.FieldVal && !s.Indirect() {
			return e.X
		}
	case *ast.IndexExpr:
		if Is[*types.Array](info.TypeOf(e.X)) {
			return e.X
		}
	}
	return nil
}

func outermost(info *types.Info, e ast.Expr) ast.Expr {
	for {
		outer := Container(info, e)
		if outer == nil {
			return e
		}
		e = outer
	}
}

// RootVariable returns the existing variable in which e lies, or nil if e is
// reached through a pointer or is being declared.
func RootVariable(info *types.Info, e ast.Expr) *types.Var {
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

// Shared reports whether e is memory that another goroutine could reach, given
// the result of Locals.
func Shared(info *types.Info, locals map[*types.Var]bool, e ast.Expr) bool {
	if v := RootVariable(info, e); v != nil {
		return v.Kind() == types.PackageVar || locals[v]
	}
	switch e := outermost(info, e).(type) {
	case *ast.StarExpr:
		return !info.Types[e].IsType()
	case *ast.SelectorExpr:
		s := info.Selections[e]
		return s != nil && s.Kind() == types.FieldVal
	case *ast.IndexExpr:
		t := info.TypeOf(e.X)
		return info.Types[e.X].IsValue() && (Is[*types.Slice](t) || Is[*types.Pointer](t))
	}
	return false
}
