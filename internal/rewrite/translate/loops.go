package translate

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/viewfront/viewfront/internal/sharing"
)

// forLoop marks the start of each round, so that the runtime can tell a round
// that changed nothing, and make the goroutine wait instead of spinning.
func (f *file) forLoop(s *ast.ForStmt, label string) string {
	carried := f.carried(s, s.Body.Pos(), s.Pos())
	if !f.maySpin(s, carried) {
		return label + f.statement(s)
	}
	loop := f.fresh("loop")
	round := f.round(loop, carried)
	text := f.splice(s, func(n ast.Node) string {
		switch {
		case n == s.Cond:
			return round + " && " + f.hook("True", f.node(n))
		case n == s.Body && s.Cond == nil:
			return startBlock(f.node(n), round+";")
		}
		return f.node(n)
	})
	return fmt.Sprintf("{var %s %s; %s%s}", loop, f.rt("Loop"), label, text)
}

func (f *file) round(loop string, carried []*types.Var) string {
	args := []string{"&" + loop}
	for _, v := range carried {
		args = append(args, f.state(v))
	}
	return f.hook("Round", args...)
}

// maySpin reports whether a loop could repeat a round while it waits for another goroutine.
func (f *file) maySpin(s *ast.ForStmt, carried []*types.Var) bool {
	if step, ok := s.Post.(*ast.IncDecStmt); ok {
		v := sharing.RootVariable(f.Info, step.X)
		if !slices.Contains(f.carried(s.Body, s.Body.Pos(), s.Body.Pos()), v) && !f.countsFreely(s, v) {
			return false
		}
	}
	if s.Cond != nil && f.callsOpaque(s.Cond) || s.Post != nil && f.callsOpaque(s.Post) {
		return false
	}
	communicates := false
	for n := range ast.Preorder(s) {
		switch n := n.(type) {
		case *ast.CallExpr:
			if callee, ok := typeutil.Callee(f.Info, n).(*types.Func); ok && strings.HasPrefix(callee.FullName(), "(*"+f.env.Module+"/vmem.Backoff)") {
				return false // the simulator handles these hints itself
			}
			communicates = communicates || f.lastEvent(n) != nil
		case *ast.UnaryExpr:
			communicates = communicates || n.Op == token.ARROW
		case *ast.SendStmt:
			communicates = true
		}
	}
	return communicates || len(carried) == 0
}

// countsFreely reports whether v is a counter that the condition of s does not bound.
func (f *file) countsFreely(s *ast.ForStmt, v *types.Var) bool {
	if v == nil || v.Kind() == types.PackageVar {
		return false
	}
	if _, ok := f.counter(v); !ok {
		return false
	}
	return s.Cond == nil || !slices.ContainsFunc(f.usesOf(v), func(use inspector.Cursor) bool {
		return s.Cond.Pos() <= use.Node().Pos() && use.Node().Pos() < s.Cond.End()
	})
}

// carried returns the variables declared before a position that n assigns
// from another one on. It leaves out shared ones, whose writes the runtime sees.
func (f *file) carried(n ast.Node, before, from token.Pos) []*types.Var {
	var variables []*types.Var
	ast.Inspect(n, func(inner ast.Node) bool {
		if loop, ok := n.(*ast.ForStmt); ok && inner == loop.Init {
			return false
		}
		for _, e := range sharing.Assigned(inner) {
			v := sharing.RootVariable(f.Info, e)
			if v != nil && from <= e.Pos() && v.Kind() != types.PackageVar &&
				!f.tracked[v] && v.Pos() < before && !slices.Contains(variables, v) {
				variables = append(variables, v)
			}
		}
		return true
	})
	return variables
}

// branchLabel is the name of a label for break and continue. Goto keeps the
// original, because a loop may come to stand inside a new block.
func branchLabel(label *ast.Ident) string { return prefix + "_label_" + label.Name }

func (f *file) labeled(s *ast.LabeledStmt) string {
	var gotos []token.Pos
	var text, inner string
	for n := range ast.Preorder(f.function.body) {
		if b, ok := n.(*ast.BranchStmt); ok && b.Label != nil && f.Info.Uses[b.Label] == f.Info.Defs[s.Label] {
			if b.Tok == token.GOTO {
				gotos = append(gotos, b.Pos())
			} else {
				inner = branchLabel(s.Label) + ": "
			}
		}
	}
	if len(gotos) > 0 {
		text = s.Label.Name + ": ;"
	}
	if len(gotos) > 0 && gotos[0] > s.Pos() { // a loop, entered only from above
		loop := f.fresh("loop")
		f.function.prologue += fmt.Sprintf("var %s %s;", loop, f.rt("Loop"))
		carried := f.carried(f.function.body, s.Pos(), s.Pos())
		text = loop + " = " + f.rt("Loop") + "{};" + text + f.round(loop, carried) + ";"
	}
	return text + f.listed(s.Stmt, inner)
}

// rangeLoop turns a range over a channel, map or slice into a three-clause
// loop, whose variables are shared or fresh in each round by the same rule.
func (f *file) rangeLoop(s *ast.RangeStmt) string {
	variables := sharing.Assigned(s)
	iterator, count := "", 2
	operand := func() string { return f.alone(s.X) }
	switch sharing.Core(f.Info.TypeOf(s.X)).(type) {
	case *types.Chan:
		iterator, count = "RangeChannel", 1
	case *types.Map:
		iterator = "RangeMap"
	case *types.Slice:
		if !isBlank(s.Value) {
			iterator = "RangeSlice"
		}
	case *types.Pointer:
		if !isBlank(s.Value) {
			iterator, operand = "RangeSlice", func() string { return "(" + f.alone(s.X) + ")[:]" }
		}
	}
	if iterator == "" {
		return f.plainRange(s)
	}
	state := f.fresh("range")
	names, pointers := make([]string, count), make([]string, count)
	for i := range names {
		names[i], pointers[i] = "_", "nil"
		if i < len(variables) && !isBlank(variables[i]) {
			names[i] = f.text(variables[i])
			if s.Tok == token.ASSIGN {
				names[i] = f.fresh("item")
			}
			pointers[i] = "&" + names[i]
		}
	}
	first := f.rangeWrites(s)
	if s.Tok == token.ASSIGN {
		first = ""
		for i, e := range variables {
			if !isBlank(e) {
				first += f.assign(variables[i:i+1], token.ASSIGN, names[i:]) + ";"
			}
		}
	}
	next := state + ".Next(" + strings.Join(pointers, ", ") + ")"
	if iterator == "RangeChannel" && isBlank(s.Key) { // it may be polling on a ticker
		next = f.round(state+".Loop", f.carried(s, s.Pos(), s.Pos())) + " && " + next
	}
	return fmt.Sprintf("for %s, %s := %s; %s%s; %s", state, strings.Join(names, ", "),
		f.hook(iterator, operand()), f.at(s.Pos()), next, startBlock(f.statement(s.Body), first))
}

// plainRange translates a range that reads no shared memory as it goes.
func (f *file) plainRange(s *ast.RangeStmt) string {
	return f.splice(s, func(n ast.Node) string {
		switch {
		case n == s.Body:
			return startBlock(f.node(n), f.rangeWrites(s))
		case n == s.Key || n == s.Value:
			defer scoped(&f.unhooked, true)()
		case isBlank(s.Value) && (sharing.Is[*types.Array](f.Info.TypeOf(s.X)) || sharing.Is[*types.Pointer](f.Info.TypeOf(s.X))):
			defer scoped(&f.unhooked, f.repeatable(s.X))() // only its length is used
		}
		return f.node(n)
	})
}

// rangeWrites returns checks for the loop's own writes to its variables.
func (f *file) rangeWrites(s *ast.RangeStmt) (checks string) {
	defer f.openUnit()()
	for _, e := range sharing.Assigned(s) {
		id, _ := e.(*ast.Ident)
		if v, _ := f.Info.Defs[id].(*types.Var); v != nil && f.tracked[v] {
			checks += f.hook("Fresh", "&"+id.Name) + ";"
		} else if f.shared(e) && f.repeatable(e) {
			checks += f.hook("WriteLater", "&"+f.place(e)) + ";"
		}
	}
	return checks
}

func isBlank(e ast.Expr) bool {
	id, ok := e.(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}
