package survey

import (
	"go/ast"
	"go/types"
)

// Workers and shards are separate processes, each of which sees part of a
// search. This file finds the tests for which that would be wrong.

// keepsTally reports whether a stress body in decl changes a variable that the
// code round it also uses, such as a set of outcomes that is checked afterwards.
func keepsTally(f *file, decl ast.Node) (found bool) {
	ast.Inspect(decl, func(n ast.Node) bool {
		body, ok := n.(*ast.FuncLit)
		if !ok || !isBody(f, body) {
			return !found
		}
		changed := changedVariables(f, body)
		ast.Inspect(decl, func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok && changed[f.info.Uses[id]] {
				found = true
			}
			return n != body
		})
		return false
	})
	return found
}

func isBody(f *file, lit *ast.FuncLit) bool {
	for _, param := range lit.Type.Params.List {
		if named := namedType(f.info.TypeOf(param.Type)); named != nil && nameOf(named.Obj()) == stressPackage+" T" {
			return true
		}
	}
	return false
}

// changedVariables returns the variables that body assigns, in whole or in
// part, or hands to sync or sync/atomic.
func changedVariables(f *file, body *ast.FuncLit) map[types.Object]bool {
	changed := map[types.Object]bool{}
	mark := func(exprs ...ast.Expr) {
		for _, e := range exprs {
			if v, ok := f.info.Uses[rootOf(e)].(*types.Var); ok {
				changed[v] = true
			}
		}
	}
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.AssignStmt:
			mark(n.Lhs...)
		case *ast.IncDecStmt:
			mark(n.X)
		case *ast.CallExpr:
			if sel, ok := n.Fun.(*ast.SelectorExpr); ok && inSync(f.info.Uses[sel.Sel]) {
				mark(sel.X)
				mark(n.Args[:min(1, len(n.Args))]...)
			} else if id, ok := n.Fun.(*ast.Ident); ok && (id.Name == "delete" || id.Name == "clear") {
				mark(n.Args[:min(1, len(n.Args))]...)
			}
		}
		return true
	})
	return changed
}

// rootOf returns the variable at the root of an expression such as (*a.b[i]), or nil.
func rootOf(e ast.Expr) *ast.Ident {
	for {
		switch x := ast.Unparen(e).(type) {
		case *ast.Ident:
			return x
		case *ast.SelectorExpr:
			e = x.X
		case *ast.IndexExpr:
			e = x.X
		case *ast.StarExpr:
			e = x.X
		case *ast.UnaryExpr:
			e = x.X
		default:
			return nil
		}
	}
}

// searchesInMapOrder reports whether decl starts searches while it ranges over
// a map, other than in named subtests. Processes would then disagree about
// which search is the first.
func (u *usage) searchesInMapOrder(f *file, decl ast.Node) (found bool) {
	ast.Inspect(decl, func(n ast.Node) bool {
		if lit, ok := n.(*ast.FuncLit); ok && isBody(f, lit) {
			return false
		}
		loop, ok := n.(*ast.RangeStmt)
		if !ok || !inMapOrder(f, loop.X) {
			return true
		}
		ast.Inspect(loop.Body, func(n ast.Node) bool {
			if call, ok := n.(*ast.CallExpr); ok {
				if sel, ok := call.Fun.(*ast.SelectorExpr); ok && sel.Sel.Name == "Run" && f.nameUsed(sel.Sel) == "testing T" {
					return false
				}
			}
			found = found || u.stressing[f.nameUsed(n)]
			return true
		})
		return true
	})
	return found
}

func inMapOrder(f *file, e ast.Expr) bool {
	if call, ok := e.(*ast.CallExpr); ok {
		if sel, ok := call.Fun.(*ast.SelectorExpr); ok && packageOf(f.info.Uses[sel.Sel]) == "maps" {
			return true
		}
	}
	if typ := f.info.TypeOf(e); typ != nil {
		switch typ.Underlying().(type) {
		case *types.Map, *types.Interface: // a type parameter may stand for a map
			return true
		}
	}
	return false
}

func inSync(obj types.Object) bool {
	return packageOf(obj) == "sync" || packageOf(obj) == "sync/atomic"
}

func packageOf(obj types.Object) string {
	if obj == nil || obj.Pkg() == nil {
		return ""
	}
	return obj.Pkg().Path()
}
