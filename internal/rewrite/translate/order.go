package translate

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"github.com/viewfront/viewfront/internal/sharing"
)

// A unit is a group of operands that are evaluated together, such as the two
// sides of an assignment or the arguments of a call.
//
// The compiler makes a unit's calls and receives first, and touches variables
// afterwards: "x = <-c" and "return x, g.Wait()" use x only once they have
// synchronised. Checking x where it stands would report a race that is not
// there, so such checks are postponed until the unit's last call has returned.
type unit struct {
	last      ast.Expr // the last call or receive, or nil
	postponed []string
}

func (f *file) openUnit(operands ...ast.Expr) (end func()) {
	u := &unit{}
	for _, e := range operands {
		if last := f.lastEvent(e); last != nil {
			u.last = last
		}
	}
	return scoped(&f.unit, u)
}

// alone translates an expression that is a unit by itself.
func (f *file) alone(e ast.Expr) string {
	defer f.openUnit(e)()
	return f.value(e)
}

// lastEvent returns the last of the outermost operations in e that may run other code.
func (f *file) lastEvent(e ast.Expr) (last ast.Expr) {
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.UnaryExpr:
			if n.Op == token.ARROW {
				last = n
				return false
			}
		case *ast.BinaryExpr:
			if n.Op == token.LAND || n.Op == token.LOR {
				if f.lastEvent(n.Y) != nil || f.lastEvent(n.X) != nil {
					last = n
				}
				return false
			}
		case *ast.CallExpr:
			if f.Info.Types[n.Fun].IsType() {
				return true
			}
			if f.Info.Types[n].Value == nil && f.runsCode(n) {
				last = n
			}
			return false
		}
		return true
	})
	return last
}

func (f *file) runsCode(call *ast.CallExpr) bool {
	if f.builtin(call) == "" {
		return true
	}
	for _, arg := range call.Args {
		if f.lastEvent(arg) != nil || f.Info.Types[arg].IsValue() && sharing.Is[*types.Chan](f.Info.TypeOf(arg)) {
			return true
		}
	}
	return false
}

// repeatable reports whether e can be evaluated twice to the same effect.
func (f *file) repeatable(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.CallExpr:
			if name := f.builtin(n); name != "" && name != "len" && name != "cap" && name != "min" && name != "max" {
				return false
			}
		}
	}
	return f.lastEvent(e) == nil
}

// early reports whether the current unit makes a call after e.
func (f *file) early(e ast.Expr) bool {
	return !f.unhooked && f.unit != nil && f.unit.last != nil && e.End() <= f.unit.last.Pos()
}

// postponable reports whether checks can wait for the unit's last call, which
// takes a single result to pass through the runtime.
func (f *file) postponable() bool {
	switch t := f.Info.TypeOf(f.unit.last).(type) {
	case *types.Tuple:
		return false
	case *types.Basic:
		return true
	default:
		_, logical := f.unit.last.(*ast.BinaryExpr)
		return t != nil && !logical
	}
}

// checked returns translate(e), but with its race checks postponed if they should be.
func (f *file) checked(e ast.Expr, translate func(ast.Expr) string) string {
	if !f.early(e) || !f.postponable() || !f.repeatable(e) {
		return translate(e)
	}
	u := f.unit
	defer scoped(&f.unit, &unit{})()
	hooked := translate(e)
	defer scoped(&f.unhooked, true)()
	plain := translate(e)
	if plain != hooked {
		u.postponed = append(u.postponed, f.at(e.Pos())+"_ = "+hooked)
	}
	return plain
}

// withPostponed adds the postponed checks to the text of e, if they wait for it.
func (f *file) withPostponed(e ast.Expr, text string) string {
	if f.unit == nil || f.unit.last != e || len(f.unit.postponed) == 0 {
		return text
	}
	return f.hook("Then", text, "func() {"+strings.Join(f.unit.postponed, "; ")+f.at(e.End())+"}")
}
