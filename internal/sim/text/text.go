// Package text stands in for the hooks under plain "go test -tags vmem". It finds in the
// user's source what such a build would not see happen. It has no types, and follows no calls.
package text

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"sync"

	"github.com/viewfront/viewfront/internal/sim/names"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

var positions = token.NewFileSet()

// parsed is no sync.Map: the linker could take the simulator's copy of that code, which
// has no hooks, for the test's too.
var parsed = struct {
	sync.Mutex
	files map[string]*ast.File // nil for one that cannot be read
}{files: map[string]*ast.File{}}

func parse(path string) *ast.File {
	parsed.Lock()
	defer parsed.Unlock()
	if _, known := parsed.files[path]; !known {
		parsed.files[path], _ = parser.ParseFile(positions, names.Untrimmed(path), nil, parser.ParseComments)
	}
	return parsed.files[path]
}

func lineOf(p token.Pos) int { return positions.PositionFor(p, false).Line }

// MayCount reports whether a loop may leave something new in ordinary memory in each round.
// calls leads outwards from its spin hint. stores says that its own machine code stores,
// and asserts that it is an outline's, which does so to make the closures of its assertions.
func MayCount(calls []trace.Source, stores, asserts bool) bool {
	for _, call := range calls {
		switch around := innermost(call).(type) {
		case nil:
			return stores
		case *ast.ForStmt, *ast.RangeStmt:
			// A store that the text does not account for is that of an inlined function.
			return stores && (feedsItself(around, nil) || !asserts && !assigns(around))
		default:
			if feedsItself(around, around) {
				return true
			}
		}
	}
	return stores
}

// innermost returns the loop or the function that a line is in.
func innermost(place trace.Source) (around ast.Node) {
	file := parse(place.File)
	if file == nil {
		return nil
	}
	for n := range ast.Preorder(file) {
		switch n.(type) {
		case *ast.ForStmt, *ast.RangeStmt, *ast.FuncDecl, *ast.FuncLit:
			if lineOf(n.Pos()) <= place.Line && place.Line <= lineOf(n.End()) {
				around = n
			}
		}
	}
	return around
}

func assigns(code ast.Node) bool {
	for n := range ast.Preorder(code) {
		if s, ok := n.(*ast.AssignStmt); ok && s.Tok == token.ASSIGN {
			return true
		}
	}
	return false
}

// feedsItself reports whether some code works out a value from a variable that it assigns.
// The variables that own declares do not count.
func feedsItself(code, own ast.Node) bool {
	assigned, inputs := map[string]bool{}, []ast.Expr{}
	assign := func(targets ...ast.Expr) {
		for _, target := range targets {
			if id, ok := target.(*ast.Ident); !ok || own == nil || id.Obj == nil || id.Obj.Pos() < own.Pos() || id.Obj.Pos() > own.End() {
				assigned[types.ExprString(target)] = true
			}
		}
	}
	for n := range ast.Preorder(code) {
		switch s := n.(type) {
		case *ast.IncDecStmt:
			assign(s.X)
			inputs = append(inputs, s.X)
		case *ast.AssignStmt:
			if inputs = append(inputs, s.Rhs...); s.Tok != token.DEFINE {
				assign(s.Lhs...)
			}
			if s.Tok != token.DEFINE && s.Tok != token.ASSIGN {
				inputs = append(inputs, s.Lhs...)
			}
		}
	}
	for _, input := range inputs {
		for n := range ast.Preorder(input) {
			if e, ok := n.(ast.Expr); ok && assigned[types.ExprString(e)] {
				return true
			}
		}
	}
	return false
}
