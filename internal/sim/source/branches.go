package source

import (
	"go/ast"
	"go/token"
	"slices"
)

// apart reports whether no turn of a loop runs both a statement and the hint, as
// in a loop that counts the items it gets and spins when it gets none. Each is
// given by its path from the loop.
func apart(statement, hint []ast.Node) bool {
	if hint == nil || jumps(hint[0]) || slices.ContainsFunc(statement, is[*ast.FuncLit]) {
		return false
	}
	fork := 0
	for fork < min(len(statement), len(hint)) && statement[fork] == hint[fork] {
		fork++
	}
	if fork < 2 || fork == min(len(statement), len(hint)) {
		return false // one of them is not in the body, or holds the other
	}
	first := statement[fork:]
	if hint[fork].Pos() < first[0].Pos() {
		first = hint[fork:]
	}
	if choice, ok := hint[fork-1].(*ast.IfStmt); ok {
		return first[0] == choice.Body
	}
	if is[*ast.CaseClause](first[0]) {
		return !branches(hint[fork-1], token.FALLTHROUGH) && len(first) > 1 && is[ast.Stmt](first[1])
	}
	return continues(first)
}

// continues reports whether the node at the end of path is always followed, within
// path[0], by the next turn of the loop round path[0].
func continues(path []ast.Node) bool {
	for _, n := range path {
		if is[*ast.ForStmt](n) || is[*ast.RangeStmt](n) {
			return false
		}
		list := statements(n)
		if len(list) == 0 || branches(n, token.BREAK) {
			continue
		}
		last, ok := list[len(list)-1].(*ast.BranchStmt)
		if ok && last.Tok == token.CONTINUE && last.Label == nil && path[len(path)-1].Pos() >= list[0].Pos() {
			return true
		}
	}
	return false
}

func jumps(root ast.Node) bool { return branches(root, token.GOTO) }

func branches(root ast.Node, kind token.Token) bool {
	for n := range ast.Preorder(root) {
		if branch, ok := n.(*ast.BranchStmt); ok && branch.Tok == kind {
			return true
		}
	}
	return false
}

func is[N ast.Node](n ast.Node) bool {
	_, ok := n.(N)
	return ok
}
