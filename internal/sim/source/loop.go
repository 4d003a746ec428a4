package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"math"
	"slices"
)

// Counts is the Repeats of a loop whose state changes in every round.
const Counts = math.MaxInt32

// Hint describes the code round one spin hint, within one function.
type Hint struct {
	// InLoop is false if the loop, if there is one, is in a caller.
	InLoop bool
	// Repeats is how often a round must repeat exactly before the loop's own
	// variables have settled. At zero, every fruitless round is as if it never ran.
	Repeats int
	// Loop is the same for the hints that end the rounds of one loop. It is nil
	// for a hint in the middle of a round.
	Loop ast.Node
	// Marked says that the hint's Reset is called exactly at the top of Loop.
	Marked bool
	// Calls says that the loop calls something which may keep state of its own.
	Calls bool
}

// Analyse describes the call of callee at a line. It reports false if the
// source is not to be had.
func Analyse(path string, line int, callee string) (Hint, bool) {
	f := load(path)
	if f == nil {
		return Hint{}, false
	}
	calls := f.calls(line, callee)
	if len(calls) == 0 {
		return Hint{}, false
	}
	hint := analyse(calls[0])
	for _, c := range calls[1:] {
		other := analyse(c)
		hint = Hint{InLoop: hint.InLoop && other.InLoop, Repeats: max(hint.Repeats, other.Repeats, 1)}
	}
	return hint, true
}

func analyse(c call) Hint {
	var loops []int // places in the path, innermost first
	var function ast.Node
	for i := len(c.path) - 1; i >= 0 && function == nil; i-- {
		switch n := c.path[i].(type) {
		case *ast.ForStmt:
			if n.Init == nil || !within(c.expr.Pos(), n.Init) {
				loops = append(loops, i)
			}
		case *ast.RangeStmt:
			loops = append(loops, i)
		case *ast.FuncLit, *ast.FuncDecl:
			function = n
		}
	}
	if len(loops) == 0 {
		if function == nil {
			return Hint{}
		}
		if jumps(function) {
			return Hint{Repeats: Counts} // a loop made with goto is not followed
		}
		return Hint{Repeats: repeats(function, nil)}
	}

	inner := c.path[loops[0]]
	hint := Hint{InLoop: true, Repeats: repeats(inner, c.path[loops[0]:]), Calls: callsOut(inner)}
	if endsRound(c.path[loops[0]:]) {
		hint.Loop, hint.Marked = inner, marked(c, loops[0])
	}
	if hint.Marked {
		return hint
	}
	// From one hint to the next, the thread may have left the loop and come back.
	declared := declaration(c.expr)
	if !within(declared, function) || declared < body(function).Pos() {
		hint.Repeats = max(hint.Repeats, 1)
	}
	for _, i := range loops[1:] {
		if outer := c.path[i]; !within(declared, body(outer)) && repeats(outer, nil) > 0 {
			hint.Repeats = max(hint.Repeats, 1)
		} else if !within(declared, body(outer)) {
			hint.Calls = hint.Calls || callsOut(outer)
		}
	}
	return hint
}

func within(p token.Pos, n ast.Node) bool { return n != nil && n.Pos() <= p && p < n.End() }

func body(n ast.Node) *ast.BlockStmt {
	switch n := n.(type) {
	case *ast.ForStmt:
		return n.Body
	case *ast.RangeStmt:
		return n.Body
	case *ast.FuncLit:
		return n.Body
	}
	return n.(*ast.FuncDecl).Body
}

// declaration returns where the variable that a method is called on is declared.
func declaration(c *ast.CallExpr) token.Pos {
	if method, ok := c.Fun.(*ast.SelectorExpr); ok {
		return declaredAt(method.X)
	}
	return token.NoPos
}

func declaredAt(e ast.Expr) token.Pos {
	if name, ok := e.(*ast.Ident); ok && name.Obj != nil {
		return name.Obj.Pos()
	}
	return token.NoPos
}

// endsRound reports whether the top of the loop path[0] comes straight after
// the call at the end of path.
func endsRound(path []ast.Node) bool {
	loop, ok := path[0].(*ast.ForStmt)
	if _, isStatement := path[len(path)-1].(*ast.ExprStmt); !ok || !isStatement {
		return false
	}
	if loop.Post != nil {
		return path[1] == loop.Post
	}
	for i := len(path) - 2; i > 0; i-- {
		list := statements(path[i])
		at := slices.IndexFunc(list, func(s ast.Stmt) bool { return s == path[i+1] })
		_, isClause := path[i+1].(*ast.CaseClause)
		if list != nil && !isClause && at < len(list)-1 {
			branch, ok := list[at+1].(*ast.BranchStmt)
			return ok && branch.Tok == token.CONTINUE && branch.Label == nil
		}
	}
	return true
}

func statements(n ast.Node) []ast.Stmt {
	switch n := n.(type) {
	case *ast.BlockStmt:
		return n.List
	case *ast.CaseClause:
		return n.Body
	case *ast.CommClause:
		return n.Body
	}
	return nil
}

// marked reports whether the last thing before the loop at c.path[at] resets
// the variable that c is called on.
func marked(c call, at int) bool {
	loop := c.path[at].(*ast.ForStmt)
	before := loop.Init
	if list := statements(c.path[at-1]); before == nil {
		if i := slices.Index(list, ast.Stmt(loop)); i > 0 {
			before = list[i-1]
		}
	}
	statement, isExpr := before.(*ast.ExprStmt)
	method, isMethod := c.expr.Fun.(*ast.SelectorExpr)
	return isExpr && isMethod && types.ExprString(statement.X) == types.ExprString(method.X)+".Reset()"
}
