package survey

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sharing"
)

// memoryHooks is appended to a file that has race checks.
const memoryHooks = `
//go:linkname _viewfrontAccess%[1]d ` + harnessPackage + `.AccessedMemory
func _viewfrontAccess%[1]d(p _viewfrontUnsafe.Pointer, size uintptr, how int)

func _viewfrontAt%[1]d[T interface{}](how int, p *T) *T {
	_viewfrontAccess%[1]d(_viewfrontUnsafe.Pointer(p), _viewfrontUnsafe.Sizeof(*p), how)
	return p
}

func _viewfrontMap%[1]d[M interface{}](how int, m M) M {
	_viewfrontAccess%[1]d(*(*_viewfrontUnsafe.Pointer)(_viewfrontUnsafe.Pointer(&m)), 1, how)
	return m
}
`

// raceChecks returns the wraps that show f's ordinary variables, fields, elements
// and maps to the race detection of the simulator. A check must stand exactly
// where its access happens, or it would raise a false alarm, so an access whose
// moment the text cannot mark goes unchecked.
func raceChecks(f *file, id uint32, excused map[int]bool) []Wrap {
	c := checker{file: f, id: id}
	ast.PreorderStack(f.syntax, nil, func(n ast.Node, stack []ast.Node) bool {
		e, ok := n.(ast.Expr)
		if !ok {
			return true
		}
		if tv := f.info.Types[e]; tv.Value != nil || tv.IsType() || c.onlyMeasured(e, stack[len(stack)-1]) {
			return false
		}
		if !excused[f.fset.PositionFor(e.Pos(), false).Line] {
			c.check(e, stack)
		}
		return true
	})
	return c.wraps
}

type checker struct {
	*file
	id    uint32
	wraps []Wrap
}

func (c *checker) check(e ast.Expr, stack []ast.Node) {
	// The call to make, and the text that ends it. It goes round e or, for an
	// element of a map, round the map.
	hook, operand, before, after := "At", e, "(*%s&", "))"
	switch e := e.(type) {
	case *ast.UnaryExpr:
		// A weak atomic can publish an object ahead of its first values.
		if _, made := ast.Unparen(e.X).(*ast.CompositeLit); made && e.Op == token.AND {
			c.wraps = append(c.wraps, Wrap{e, c.call("At", harness.Create), ")"})
		}
		return
	case *ast.IndexExpr:
		if c.info.Types[e.X].IsValue() && sharing.Is[*types.Map](c.info.TypeOf(e.X)) {
			hook, operand, before, after = "Map", e.X, "%s", ")"
		}
	case *ast.Ident, *ast.SelectorExpr, *ast.StarExpr:
	default:
		return
	}
	if hook == "At" && !(c.info.Types[e].Addressable() && sharing.Shared(c.info, c.locals, e)) {
		return
	}
	outer := ast.Expr(e)
	for isParen(stack[len(stack)-1]) {
		outer, stack = stack[len(stack)-1].(ast.Expr), stack[:len(stack)-1]
	}
	parent := stack[len(stack)-1]
	if hook == "At" && c.onlyLocates(outer, parent) {
		return
	}
	write := slices.Contains(sharing.Assigned(parent), outer)
	assignment, _ := parent.(*ast.AssignStmt)
	_, ranges := parent.(*ast.RangeStmt)
	how := harness.Read
	if write {
		how = assignmentTo(c.info.TypeOf(operand), hook == "Map" && (assignment == nil || assignment.Tok != token.ASSIGN))
	}
	before = fmt.Sprintf(before, c.call(hook, how))
	switch {
	case write && (ranges || assignment != nil && assignment.Tok == token.DEFINE):
	case !c.callFollows(e, stack):
		c.wraps = append(c.wraps, Wrap{operand, before, after})
	case write && assignment != nil && c.stillDenotes(e, assignment) && inList(assignment, stack[len(stack)-2]):
		c.wraps = append(c.wraps, Wrap{assignment, "", "; _ = " + before + types.ExprString(operand) + after})
	}
}

func assignmentTo(t types.Type, updatesElement bool) harness.Access {
	basic, _ := sharing.Core(t).(*types.Basic)
	switch {
	case updatesElement:
		return harness.Accumulate
	case sharing.Is[*types.Slice](t), basic != nil && basic.Info()&types.IsString != 0:
		return harness.AssignLength
	case basic != nil && basic.Info()&(types.IsNumeric|types.IsBoolean) != 0:
		return harness.AssignScalar
	}
	return harness.Assign
}

func (c *checker) call(hook string, how harness.Access) string {
	return fmt.Sprintf("_viewfront%s%d(%d, ", hook, c.id, how)
}

// onlyMeasured reports whether parent ranges over the indices of an array, which
// Go then does not evaluate unless it holds a call.
func (c *checker) onlyMeasured(e ast.Expr, parent ast.Node) bool {
	loop, ok := parent.(*ast.RangeStmt)
	if !ok || loop.X != e || loop.Value != nil || c.calls(e, token.NoPos) {
		return false
	}
	t := c.info.TypeOf(e)
	return sharing.Is[*types.Array](t) || sharing.Is[*types.Pointer](t)
}

func isParen(n ast.Node) bool {
	_, ok := n.(*ast.ParenExpr)
	return ok
}

// onlyLocates reports whether parent uses e's place, or a part of it, and not its value.
func (c *checker) onlyLocates(e ast.Expr, parent ast.Node) bool {
	aggregate := isAggregate(c.info.TypeOf(e))
	switch parent := parent.(type) {
	case *ast.SelectorExpr:
		if parent.Sel == e || aggregate {
			return true
		}
	case *ast.IndexExpr:
		return parent.X == e && aggregate
	case *ast.SliceExpr:
		return parent.X == e && aggregate
	case *ast.RangeStmt:
		return parent.X == e && aggregate
	}
	return sharing.Addressed(c.info, parent) == e
}

// callFollows reports whether the operands evaluated along with e make a call
// after it. The compiler touches variables only once those calls have returned.
func (c *checker) callFollows(e ast.Expr, stack []ast.Node) bool {
	var unit ast.Node = e
	for _, n := range slices.Backward(stack) {
		_, isExpr := n.(ast.Expr)
		switch n.(type) {
		case *ast.AssignStmt, *ast.ReturnStmt, *ast.ValueSpec, *ast.SendStmt, *ast.IncDecStmt:
			unit = n
		}
		if !isExpr {
			break
		}
		unit = n
	}
	return c.calls(unit, e.Pos())
}

// calls reports whether n makes a call or a receive that starts after from.
func (c *checker) calls(n ast.Node, from token.Pos) (found bool) {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW && n.Pos() > from
		case *ast.CallExpr:
			fun := c.info.Types[n.Fun]
			found = found || !fun.IsType() && !fun.IsBuiltin() && n.Pos() > from
		}
		return !found
	})
	return found
}

// stillDenotes reports whether the target e can be written out again after its
// assignment, and then means the same memory.
func (c *checker) stillDenotes(e ast.Expr, assignment *ast.AssignStmt) bool {
	for n := range ast.Preorder(e) {
		switch part := n.(type) {
		case *ast.CallExpr: // even len is evaluated ahead of the calls after it
			if !c.info.Types[part.Fun].IsType() {
				return false
			}
		case *ast.CompositeLit, *ast.FuncLit:
			return false
		case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
			if n == e {
				continue
			}
			if slices.ContainsFunc(assignment.Lhs, func(target ast.Expr) bool { return c.mayChange(target, n.(ast.Expr)) }) {
				return false
			}
		}
	}
	return !c.calls(e, token.NoPos) && !strings.Contains(types.ExprString(e), "\n")
}

// mayChange reports whether assigning to target can change the value of e.
func (c *checker) mayChange(target, e ast.Expr) bool {
	assigned, tv := c.info.TypeOf(target), c.info.Types[e]
	switch root := sharing.RootVariable(c.info, e); {
	case assigned == nil || !tv.IsValue() || tv.Value != nil:
		return false
	case root != nil && !sharing.Shared(c.info, c.locals, e):
		if root != sharing.RootVariable(c.info, target) {
			return false
		}
	case root != nil && !slices.Contains([]*types.Var{nil, root}, sharing.RootVariable(c.info, target)):
		return false
	}
	return isAggregate(assigned) && !isAggregate(tv.Type) || types.Identical(assigned.Underlying(), tv.Type.Underlying())
}

func isAggregate(t types.Type) bool {
	return sharing.Is[*types.Struct](t) || sharing.Is[*types.Array](t) || sharing.Core(t) == nil
}

// inList reports whether another statement can be put after s.
func inList(s ast.Stmt, parent ast.Node) bool {
	switch parent := parent.(type) {
	case *ast.BlockStmt, *ast.CaseClause:
		return true
	case *ast.CommClause:
		return parent.Comm != s
	}
	return false
}
