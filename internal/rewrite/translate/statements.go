package translate

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// function is the function whose body is being translated.
type function struct {
	signature *types.Signature
	body      *ast.BlockStmt
	prologue  string // declarations that a goto must not jump over
}

// functionText translates a declaration or literal that has a body.
func (f *file) functionText(n ast.Node, signature *types.Signature, body *ast.BlockStmt) string {
	defer scoped(&f.function, &function{signature: signature, body: body, prologue: ran + " = 0 == 0;"})() // true may be shadowed
	defer scoped(&f.unit, nil)()
	defer scoped(&f.unhooked, false)()
	return f.splice(n, func(child ast.Node) string {
		if child != body {
			return f.node(child)
		}
		text := f.statement(body)
		return startBlock(text, f.function.prologue)
	})
}

// startBlock puts statements at the start of a block.
func startBlock(block, statements string) string { return "{" + statements + block[1:] }

// listed translates a statement in a list, where it may become several.
func (f *file) listed(s ast.Stmt, label string) string {
	text := f.at(s.Pos())
	switch s := s.(type) {
	case *ast.CaseClause:
		return text + f.statement(s)
	case *ast.LabeledStmt:
		return text + f.labeled(s)
	}
	if f.callsOpaque(s) {
		text += f.hook("Progress") + "; "
	}
	if loop, ok := s.(*ast.ForStmt); ok {
		return text + f.forLoop(loop, label)
	}
	text += label + f.statement(s)
	if a, ok := s.(*ast.AssignStmt); ok && a.Tok == token.DEFINE {
		for _, e := range a.Lhs {
			if f.shared(e) { // declared earlier, and only assigned here
				text += "; " + f.hook("WriteLater", "&"+f.text(e))
			}
		}
	}
	return text
}

func (f *file) statement(s ast.Stmt) string {
	defer scoped(&f.unit, nil)()
	switch s := s.(type) {
	case *ast.BlockStmt:
		return f.splice(s, func(n ast.Node) string { return f.listed(n.(ast.Stmt), "") })
	case *ast.CaseClause:
		return f.splice(s, func(n ast.Node) string {
			if inner, ok := n.(ast.Stmt); ok {
				return f.listed(inner, "")
			}
			return f.node(n)
		})
	case *ast.AssignStmt:
		return f.assignment(s)
	case *ast.IncDecStmt:
		defer f.openUnit(s.X)()
		return f.target(s.X) + s.Tok.String()
	case *ast.ReturnStmt:
		return f.returnStatement(s)
	case *ast.GoStmt:
		operands, call := f.later(s.Call)
		return "{" + operands + f.at(s.Pos()) + f.hook("Go", call) + "}"
	case *ast.DeferStmt:
		if name := f.builtin(s.Call); name == "recover" {
			return f.text(s)
		} else if name != "" {
			operands, call := f.later(s.Call)
			return "{" + operands + "defer " + call + "()}"
		}
	case *ast.ExprStmt:
		if receive, ok := ast.Unparen(s.X).(*ast.UnaryExpr); ok {
			return f.hook("Discard", f.alone(receive.X))
		}
	case *ast.SendStmt:
		return f.sendOperands("Send", s)
	case *ast.SelectStmt:
		return f.selectStatement(s)
	case *ast.RangeStmt:
		return f.rangeLoop(s)
	case *ast.BranchStmt:
		if s.Label != nil && s.Tok != token.GOTO {
			return s.Tok.String() + " " + branchLabel(s.Label)
		}
	}
	return f.splice(s, f.node)
}

func (f *file) assignment(s *ast.AssignStmt) string {
	defer f.openUnit(slices.Concat(s.Lhs, s.Rhs)...)()
	if s.Tok == token.ASSIGN && f.early(s.Lhs[len(s.Lhs)-1]) {
		repeatable := !slices.ContainsFunc(s.Lhs, func(e ast.Expr) bool { return !f.repeatable(e) })
		if len(s.Lhs) == 1 && !repeatable && f.shared(s.Lhs[0]) {
			return f.hook("Set", "&"+f.place(s.Lhs[0])) + "(" + f.value(s.Rhs[0]) + ")"
		}
		if len(s.Lhs) > len(s.Rhs) && repeatable && !f.postponable() {
			var results []string
			for range s.Lhs {
				results = append(results, f.fresh("result"))
			}
			call := strings.Join(results, ", ") + " := " + f.value(s.Rhs[0])
			if _, isCall := ast.Unparen(s.Rhs[0]).(*ast.CallExpr); !isCall {
				results[1] = untyped(results[1])
			}
			return "func() {" + call + "; " + f.assign(s.Lhs, token.ASSIGN, results) + "}()"
		}
	}
	return f.splice(s, func(n ast.Node) string {
		switch {
		case n.Pos() > s.TokPos:
			return f.node(n)
		case s.Tok == token.DEFINE:
			return f.text(n)
		}
		return f.target(n.(ast.Expr))
	})
}

// untyped makes a bool assignable to any boolean type, as the ok of a receive is.
func untyped(b string) string { return b + " == (0 == 0)" }

// assign returns a statement that assigns or declares values which are already at hand.
func (f *file) assign(targets []ast.Expr, tok token.Token, values []string) string {
	defer f.openUnit()()
	var left []string
	for _, e := range targets {
		left = append(left, f.target(e))
	}
	return f.at(targets[0].Pos()) + strings.Join(left, ", ") + tok.String() + strings.Join(values[:len(left)], ", ")
}

// returnStatement checks the writes to named results that a closure shares.
func (f *file) returnStatement(s *ast.ReturnStmt) string {
	defer f.openUnit(s.Results...)()
	var checks []string
	scope := f.Types.Scope().Innermost(s.Pos())
	for i, v := range slices.Collect(f.function.signature.Results().Variables()) {
		if _, visible := scope.LookupParent(v.Name(), s.Pos()); !f.tracked[v] || visible != v {
			continue
		}
		if len(s.Results) == 0 {
			checks = append(checks, f.hook("Read", "&"+v.Name()))
		} else if id, _ := s.Results[min(i, len(s.Results)-1)].(*ast.Ident); f.Info.Uses[id] != v {
			checks = append(checks, f.hook("Fresh", "&"+v.Name()))
		}
	}
	if len(checks) > 0 && f.unit.last == nil {
		return strings.Join(checks, "; ") + "; " + f.splice(s, f.node)
	}
	if len(checks) > 0 && f.postponable() {
		f.unit.postponed = checks
	}
	return f.splice(s, f.node)
}

// later splits the call of a go or defer statement into statements that
// evaluate its operands now, and a function that makes the call.
func (f *file) later(call *ast.CallExpr) (operands, function string) {
	f.called[ast.Unparen(call.Fun)] = true
	var list []ast.Expr
	if !f.isDeclaredFunction(call) {
		list = append(list, call.Fun)
	}
	for _, arg := range call.Args {
		if tv := f.Info.Types[arg]; tv.Value == nil && !tv.IsNil() && !f.isGeneric(arg) {
			list = append(list, arg)
		}
	}
	var names, values []string
	end := f.openUnit(list...)
	for _, e := range list {
		values = append(values, f.typed(e, f.value(e)))
		results := []string{f.fresh("operand")}
		if tuple, ok := f.Info.TypeOf(e).(*types.Tuple); ok {
			for len(results) < tuple.Len() {
				results = append(results, f.fresh("operand"))
			}
		}
		names = append(names, strings.Join(results, ", "))
	}
	end()
	for i, e := range list {
		f.bound[e] = names[i]
		operands += names[i] + " := " + values[i] + "; "
	}
	return operands, "func() {" + f.at(call.Pos()) + f.alone(call) + "}"
}

// isDeclaredFunction reports whether a call names a function that needs no evaluation.
func (f *file) isDeclaredFunction(call *ast.CallExpr) bool {
	switch callee := typeutil.Callee(f.Info, call).(type) {
	case *types.Builtin:
		return true
	case *types.Func:
		return callee.Signature().Recv() == nil
	}
	return false
}

// isGeneric reports whether e is a generic function, whose type arguments may depend on where it stands.
func (f *file) isGeneric(e ast.Expr) bool {
	id, _ := ast.Unparen(e).(*ast.Ident)
	if s, ok := ast.Unparen(e).(*ast.SelectorExpr); ok {
		id = s.Sel
	}
	_, ok := f.Info.Instances[id]
	return ok
}

// typed converts a comparison or shift to the type that its context gave it.
func (f *file) typed(e ast.Expr, text string) string {
	if _, ok := ast.Unparen(e).(*ast.BinaryExpr); ok {
		if name, ok := f.typeName(types.Default(f.Info.TypeOf(e))); ok {
			return "(" + name + ")(" + text + ")"
		}
	}
	return text
}
