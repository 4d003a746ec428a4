package translate

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"
)

// A counter is a local variable that only counts up, or is set to a constant,
// and is only compared with constants, as in "if spins++; spins > 3 { Gosched() }".
// Past the limit, the program cannot tell apart values that are equal modulo
// the period. So a loop that counts without end still comes back to one state.
type counter struct {
	limit, period int64
	covered       []*types.Var // it, and the parameters to which it is passed
}

// longestPeriod keeps a cycle within what the runtime remembers of a loop.
const longestPeriod = 64

// state returns an expression for all that the program can know of v.
func (f *file) state(v *types.Var) string {
	c, ok := f.counter(v)
	if !ok {
		return v.Name()
	}
	return f.hook("Count", v.Name(), strconv.FormatInt(c.limit, 10), strconv.FormatInt(c.period, 10))
}

func (f *file) counter(v *types.Var) (c counter, ok bool) {
	c.period = 1
	ok = f.cover(&c, v)
	return c, ok
}

// cover widens c to cover every use of v, and reports whether v is a counter.
func (f *file) cover(c *counter, v *types.Var) bool {
	if slices.Contains(c.covered, v) {
		return true
	}
	c.covered = append(c.covered, v)
	// A narrower one may really wrap round.
	wide := []types.BasicKind{types.Int, types.Uint, types.Int64, types.Uint64}
	if b, _ := v.Type().Underlying().(*types.Basic); b == nil || !slices.Contains(wide, b.Kind()) || v.Kind() == types.ResultVar || f.tracked[v] {
		return false
	}
	return !slices.ContainsFunc(f.usesOf(v), func(use inspector.Cursor) bool { return !f.admit(c, use) })
}

func (t *translation) usesOf(v *types.Var) []inspector.Cursor {
	if t.uses == nil {
		t.uses = map[types.Object][]inspector.Cursor{}
		for id := range inspector.New(t.syntax()).Root().Preorder((*ast.Ident)(nil)) {
			object := t.Info.Uses[id.Node().(*ast.Ident)]
			t.uses[object] = append(t.uses[object], id)
		}
	}
	return t.uses[v]
}

// admit widens c to cover one use of its variable, and reports whether a counter may be used so.
func (f *file) admit(c *counter, use inspector.Cursor) bool {
	side, index := use.ParentEdge()
	switch parent := use.Parent().Node().(type) {
	case *ast.IncDecStmt:
		return parent.Tok == token.INC
	case *ast.AssignStmt:
		_, fixed := f.smallConstant(parent.Rhs[0])
		return fixed && len(parent.Lhs) == 1 && (parent.Tok == token.ASSIGN || parent.Tok == token.ADD_ASSIGN)
	case *ast.CallExpr:
		fn := typeutil.StaticCallee(f.Info, parent)
		if fn == nil || fn.Pkg() != f.Types || fn.Signature().Params().Len() != len(parent.Args) {
			return false
		}
		return f.cover(c, fn.Origin().Signature().Params().At(index))
	case *ast.BinaryExpr:
		other := parent.X
		if side == edge.BinaryExpr_X {
			other = parent.Y
		}
		n, fixed := f.smallConstant(other)
		switch parent.Op {
		case token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ:
			c.limit = max(c.limit, n)
			return fixed
		case token.REM:
			return fixed && side == edge.BinaryExpr_X && c.repeatAfter(n)
		case token.AND:
			return fixed && n&(n+1) == 0 && c.repeatAfter(n+1)
		}
	}
	return false
}

// repeatAfter makes the period a multiple of n, and reports whether it is still short.
func (c *counter) repeatAfter(n int64) bool {
	for step := c.period; c.period%n != 0 && c.period <= longestPeriod; {
		c.period += step
	}
	return c.period <= longestPeriod
}

// smallConstant returns the value of a constant that is not negative, and far from overflow.
func (f *file) smallConstant(e ast.Expr) (int64, bool) {
	value := f.Info.Types[e].Value
	if value == nil {
		return 0, false
	}
	n, exact := constant.Int64Val(constant.ToInt(value))
	return n, exact && 0 <= n && n < 1<<20
}
