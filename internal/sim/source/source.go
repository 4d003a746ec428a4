// Package source reads the Go source round a call that the simulator has seen:
// to learn what a spin loop remembers from round to round, and what a cell is
// called. It uses syntax alone, and errs towards "this loop remembers".
package source

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"sync"
)

type file struct {
	fset   *token.FileSet
	syntax *ast.File
}

var files sync.Map // path to *file; nil for one that cannot be read

func load(path string) *file {
	if f, ok := files.Load(path); ok {
		return f.(*file)
	}
	var f *file
	fset := token.NewFileSet()
	if syntax, err := parser.ParseFile(fset, untrimmed(path), nil, 0); err == nil {
		f = &file{fset, syntax}
	}
	stored, _ := files.LoadOrStore(path, f)
	return stored.(*file)
}

// A call is a call expression and the nodes that enclose it, outermost first.
type call struct {
	expr *ast.CallExpr
	path []ast.Node
}

// calls returns the calls that open on a line: those of the function callee,
// named as the runtime names it, or all of them if none has its name.
func (f *file) calls(line int, callee string) []call {
	name := callee[strings.LastIndex(strings.TrimSuffix(callee, "[...]"), ".")+1:]
	name = strings.TrimSuffix(name, "[...]")
	var all, named []call
	ast.PreorderStack(f.syntax, nil, func(n ast.Node, stack []ast.Node) bool {
		if f.line(n.Pos()) > line || f.line(n.End()) < line {
			return false
		}
		if expr, ok := n.(*ast.CallExpr); ok && f.line(expr.Lparen) == line {
			all = append(all, call{expr, slices.Clone(stack)})
			if calledName(expr) == name {
				named = append(named, all[len(all)-1])
			}
		}
		return true
	})
	if len(named) > 0 {
		return named
	}
	return all
}

func (f *file) line(p token.Pos) int { return f.fset.PositionFor(p, false).Line }

func calledName(c *ast.CallExpr) string {
	switch fun := c.Fun.(type) {
	case *ast.Ident:
		return fun.Name
	case *ast.SelectorExpr:
		return fun.Sel.Name
	}
	return ""
}

// CellName returns the expression for the cell that callee was called on at a
// line, such as "q.tail", or "" if it cannot tell. Where the line has several
// such calls, nth picks one.
func CellName(path string, line int, callee string, nth int) string {
	f := load(path)
	if f == nil {
		return ""
	}
	calls := f.calls(line, callee)
	if len(calls) == 0 || !strings.Contains(callee, "."+calledName(calls[0].expr)) {
		return ""
	}
	// An inner call, or one further left, runs first.
	slices.SortFunc(calls, func(a, b call) int { return int(a.expr.Rparen - b.expr.Rparen) })
	expr := calls[nth%len(calls)].expr
	if method, ok := expr.Fun.(*ast.SelectorExpr); ok && strings.Contains(callee, ").") {
		return types.ExprString(method.X)
	}
	for _, arg := range expr.Args {
		if address, ok := arg.(*ast.UnaryExpr); ok && address.Op == token.AND {
			return types.ExprString(address.X)
		}
	}
	return ""
}
