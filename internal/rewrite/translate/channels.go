package translate

import (
	"fmt"
	"go/ast"
	"go/types"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/sharing"
)

func (f *file) receive(e *ast.UnaryExpr) string {
	if _, commaOK := f.Info.TypeOf(e).(*types.Tuple); commaOK {
		return f.hook("ReceiveOK", f.alone(e.X))
	}
	return f.hook("Receive", f.alone(e.X))
}

// sendOperands passes the channel and the value in two calls, so that the
// channel alone decides the type to which the value is converted.
func (f *file) sendOperands(hook string, s *ast.SendStmt) string {
	c, ok := sharing.Core(f.Info.TypeOf(s.Chan)).(*types.Chan)
	if !ok || mayBeEmptyStruct(c.Elem()) {
		f.sendsSignals = true
	}
	return f.hook(hook, f.alone(s.Chan)) + "(" + f.alone(s.Value) + ")"
}

func mayBeEmptyStruct(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return true
	case *types.Struct:
		return t.NumFields() == 0
	}
	return false
}

// selectStatement turns a select into a switch, in which break means the same.
func (f *file) selectStatement(s *ast.SelectStmt) string {
	var names, cases []string
	var clauses strings.Builder
	hasDefault := false
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CommClause)
		if clause.Comm == nil {
			hasDefault = true
			clauses.WriteString("default:")
		} else {
			name := f.fresh("case")
			operands, results := f.communication(clause.Comm, name)
			fmt.Fprintf(&clauses, "case %d: %s;", len(names), results)
			names, cases = append(names, name), append(cases, f.at(clause.Pos())+operands)
		}
		for _, inner := range clause.Body {
			clauses.WriteString(f.listed(inner, "") + ";")
		}
	}
	if !hasDefault {
		clauses.WriteString(`default: panic("unreachable")`) // keeps the statement a terminating one
	}
	header := ""
	if len(names) > 0 {
		header = strings.Join(names, ", ") + " := " + strings.Join(cases, ", ") + ";"
	}
	choice := f.hook("Select", append([]string{strconv.FormatBool(hasDefault)}, names...)...)
	return "switch " + header + f.at(s.Pos()) + choice + " {" + clauses.String() + "}"
}

// communication returns the expression that prepares a select case, and the
// statement that takes its results from the variable name.
func (f *file) communication(s ast.Stmt, name string) (operands, results string) {
	var receive ast.Expr
	switch s := s.(type) {
	case *ast.SendStmt:
		return f.sendOperands("SendCase", s), ""
	case *ast.ExprStmt:
		receive = s.X
	case *ast.AssignStmt:
		receive = s.Rhs[0]
		results = f.assign(s.Lhs, s.Tok, []string{name + ".Value()", untyped(name + ".OK()")})
	}
	return f.hook("ReceiveCase", f.alone(ast.Unparen(receive).(*ast.UnaryExpr).X)), results
}
