package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// An assignment gives a variable a value that a later round may see.
type assignment struct {
	target string
	inputs []string
	outer  bool // the variable outlives a round
	apart  bool // it is never made in the same turn of the loop as the hint
}

// repeats returns Hint.Repeats for a loop, or for a function that is called once
// a round. toHint, if not nil, is the path from the loop down to its hint.
func repeats(scope ast.Node, toHint []ast.Node) int {
	if _, ok := scope.(*ast.RangeStmt); ok || readsClock(scope) {
		return Counts
	}
	all := assignments(scope, toHint)
	carried, progress := 0, 0
	for _, a := range all {
		if !a.outer || overwrittenFirst(scope, a.target) {
			continue
		}
		if a.apart {
			progress = 1 // between two hints there may be turns that got somewhere
			continue
		}
		if feeds(all, a.target, a.inputs, map[string]bool{}) {
			return Counts
		}
		carried++
	}
	return carried + progress
}

func readsClock(scope ast.Node) (found bool) {
	for n := range ast.Preorder(scope) {
		if c, ok := n.(*ast.CallExpr); ok {
			found = found || slices.Contains([]string{"time.Now", "time.Since", "time.Until"}, types.ExprString(c.Fun))
		}
	}
	return found
}

func assignments(scope ast.Node, toHint []ast.Node) []assignment {
	var all []assignment
	loop, _ := scope.(*ast.ForStmt)
	ast.PreorderStack(scope, nil, func(n ast.Node, stack []ast.Node) bool {
		if loop != nil && n == loop.Init {
			return false
		}
		if lent := lends(n); lent != nil && !local(lent, scope) {
			all = append(all, assignment{target: lent.Name, outer: true})
		}
		targets, inputs := effect(n)
		if len(targets) == 0 || loop != nil && leavesLoop(append(stack, n)) {
			return true
		}
		for _, target := range targets {
			if name := types.ExprString(target); name != "_" {
				all = append(all, assignment{name, inputs, !local(target, scope), apart(append(stack, n), toHint)})
			}
		}
		return true
	})
	return all
}

// lends returns the variable whose address n takes, if any: a callee may assign it.
func lends(n ast.Node) *ast.Ident {
	if address, ok := n.(*ast.UnaryExpr); ok && address.Op == token.AND {
		name, _ := address.X.(*ast.Ident)
		return name
	}
	return nil
}

// effect returns what a statement assigns, and what the new values are made from.
func effect(n ast.Node) (targets []ast.Expr, inputs []string) {
	switch s := n.(type) {
	case *ast.IncDecStmt:
		return []ast.Expr{s.X}, mentions(s)
	case *ast.AssignStmt:
		if s.Tok != token.ASSIGN && s.Tok != token.DEFINE {
			return s.Lhs, mentions(s)
		}
		for _, value := range s.Rhs {
			inputs = append(inputs, mentions(value)...)
		}
		return s.Lhs, inputs
	}
	return nil, nil
}

// local reports whether target is a variable made afresh in each round. Whatever
// is reached through a field, an index or a pointer may be older.
func local(target ast.Expr, scope ast.Node) bool {
	if loop, ok := scope.(*ast.ForStmt); ok {
		return within(declaredAt(target), loop.Body)
	}
	return within(declaredAt(target), scope)
}

func mentions(n ast.Node) []string {
	var names []string
	for n := range ast.Preorder(n) {
		switch n.(type) {
		case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
			names = append(names, types.ExprString(n.(ast.Expr)))
		}
	}
	return names
}

// feeds reports whether target's old value flows into inputs.
func feeds(all []assignment, target string, inputs []string, seen map[string]bool) bool {
	for _, input := range inputs {
		if input == target {
			return true
		}
		if seen[input] {
			continue
		}
		seen[input] = true
		for _, a := range all {
			if a.target == input && feeds(all, target, a.inputs, seen) {
				return true
			}
		}
	}
	return false
}

// leavesLoop reports whether the statement at the end of path is always followed
// by leaving the loop path[0], with no hint or further round in between.
func leavesLoop(path []ast.Node) bool {
	breakable := 0
	for _, n := range path[1:] {
		switch n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			breakable++
		}
	}
	for i := len(path) - 2; i > 0; i-- {
		list := statements(path[i])
		at := slices.IndexFunc(list, func(s ast.Stmt) bool { return s == path[i+1] })
		if _, isClause := path[i+1].(*ast.CaseClause); at < 0 || isClause {
			continue
		}
		for _, s := range list[at:] {
			if exits(s, breakable == 0) {
				return true
			}
			if contains[*ast.BranchStmt](s) {
				return false
			}
		}
	}
	return false
}

func exits(s ast.Stmt, breakLeaves bool) bool {
	switch s := s.(type) {
	case *ast.ReturnStmt:
		return true
	case *ast.BranchStmt:
		return breakLeaves && s.Tok == token.BREAK && s.Label == nil
	}
	return false
}

func contains[N ast.Node](root ast.Node) bool {
	for n := range ast.Preorder(root) {
		if _, ok := n.(N); ok {
			return true
		}
	}
	return false
}

// overwrittenFirst reports whether each round assigns name before it can read it
// or leave, so that its value at the top of the loop does not matter.
func overwrittenFirst(scope ast.Node, name string) bool {
	loop, ok := scope.(*ast.ForStmt)
	if !ok || loop.Cond != nil {
		return false
	}
	for _, s := range loop.Body.List {
		first := s
		if test, ok := s.(*ast.IfStmt); ok && test.Init != nil {
			first = test.Init
		}
		targets, inputs := effect(first)
		if slices.ContainsFunc(targets, func(e ast.Expr) bool { return types.ExprString(e) == name && !contains[*ast.IndexExpr](e) }) {
			return !slices.Contains(inputs, name)
		}
		if slices.Contains(mentions(s), name) || contains[*ast.BranchStmt](s) || contains[*ast.ReturnStmt](s) {
			return false
		}
	}
	return false
}
