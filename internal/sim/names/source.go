package names

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Sources finds what the user's code calls things, from its syntax. It decides
// nothing but names, and gives "" where it cannot tell. The zero value is ready.
type Sources struct {
	lines map[string]map[int][]ast.Node // by file and line, outer nodes first
}

func (s *Sources) at(place trace.Source) []ast.Node {
	lines, read := s.lines[place.File]
	if !read {
		lines = index(Untrimmed(place.File))
		if s.lines == nil {
			s.lines = map[string]map[int][]ast.Node{}
		}
		s.lines[place.File] = lines
	}
	return lines[place.Line]
}

func index(path string) map[int][]ast.Node {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, path, nil, parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	lines := map[int][]ast.Node{}
	for n := range ast.Preorder(file) {
		position := n.Pos()
		if call, ok := n.(*ast.CallExpr); ok {
			position = call.Lparen
		}
		line := fset.PositionFor(position, false).Line
		lines[line] = append(lines[line], n)
	}
	return lines
}

// Operand returns the expression for what callee, named as the runtime names it, was
// called on, such as "q.tail". Where the line has several such calls, nth picks one.
func (s *Sources) Operand(place trace.Source, callee string, nth int) string {
	name := strings.ReplaceAll(callee, "[...]", "")
	name = name[strings.LastIndex(name, ".")+1:]
	var calls []*ast.CallExpr
	for _, n := range s.at(place) {
		if call, ok := n.(*ast.CallExpr); ok && calledName(call) == name {
			calls = append(calls, call)
		}
	}
	if len(calls) == 0 {
		return ""
	}
	// An inner call, or one further left, runs first.
	slices.SortFunc(calls, func(a, b *ast.CallExpr) int { return int(a.Rparen - b.Rparen) })
	call := calls[nth%len(calls)]
	if method, ok := call.Fun.(*ast.SelectorExpr); ok && strings.Contains(callee, ").") {
		return types.ExprString(method.X)
	}
	for _, arg := range call.Args {
		if address, ok := arg.(*ast.UnaryExpr); ok && address.Op == token.AND {
			return types.ExprString(address.X)
		}
	}
	return ""
}

func calledName(c *ast.CallExpr) string {
	switch fun := c.Fun.(type) {
	case *ast.Ident:
		return fun.Name
	case *ast.SelectorExpr:
		return fun.Sel.Name
	}
	return ""
}

// Channel returns the channel that a line sends on, receives from, ranges over or closes.
func (s *Sources) Channel(place trace.Source) string {
	for _, n := range s.at(place) {
		switch n := n.(type) {
		case *ast.SendStmt:
			return types.ExprString(n.Chan)
		case *ast.RangeStmt:
			return types.ExprString(n.X)
		case *ast.UnaryExpr:
			if n.Op == token.ARROW {
				return types.ExprString(n.X)
			}
		case *ast.CallExpr:
			if (calledName(n) == "close" || calledName(n) == "len") && len(n.Args) == 1 {
				return types.ExprString(n.Args[0])
			}
		}
	}
	return ""
}

// Assigned returns what a line means by a write of this size, if it assigns to one thing.
func (s *Sources) Assigned(place trace.Source, size uintptr) string {
	var targets []ast.Expr
	for _, n := range s.at(place) {
		switch n := n.(type) {
		case *ast.IncDecStmt:
			targets = append(targets, n.X)
		case *ast.AssignStmt:
			if n.Tok != token.DEFINE {
				targets = append(targets, n.Lhs...)
			}
		}
	}
	if len(targets) != 1 {
		return ""
	}
	if s.appends(place) && size != unsafe.Sizeof(targets) {
		return types.ExprString(targets[0]) + "[...]"
	}
	return types.ExprString(targets[0])
}

func (s *Sources) appends(place trace.Source) bool {
	return slices.ContainsFunc(s.at(place), func(n ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		return ok && calledName(call) == "append"
	})
}

// Started returns the function that a line starts as a goroutine, unless it is a literal.
func (s *Sources) Started(place trace.Source) string {
	for _, n := range s.at(place) {
		var function ast.Expr
		if statement, ok := n.(*ast.GoStmt); ok {
			function = statement.Call.Fun
		} else if call, ok := n.(*ast.CallExpr); ok && calledName(call) == "Go" && len(call.Args) == 1 {
			function = call.Args[0]
		}
		switch function.(type) {
		case nil:
		case *ast.Ident, *ast.SelectorExpr:
			return types.ExprString(function)
		default:
			return ""
		}
	}
	return ""
}

// variable returns the variable for the nth of the things of one type that were allocated
// with this stack.
func (s *Sources) variable(stack []trace.Source, nth, total int) string {
	for _, place := range stack {
		var declared []string
		returns := false
		for _, n := range s.at(place) {
			switch n := n.(type) {
			case *ast.ReturnStmt:
				returns = true
			case *ast.ValueSpec:
				for _, name := range n.Names {
					declared = append(declared, name.Name)
				}
			case *ast.AssignStmt:
				for _, target := range n.Lhs[:len(n.Rhs)] {
					declared = append(declared, types.ExprString(target))
				}
			}
			if returns || declared != nil {
				break
			}
		}
		if declared != nil && total%len(declared) == 0 { // or else it is anyone's guess
			return strings.TrimPrefix(declared[nth%len(declared)], "_")
		}
		if !returns {
			break
		}
	}
	return ""
}
