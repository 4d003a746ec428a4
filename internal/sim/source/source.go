// Package source reads the Go source round a call that the simulator has seen:
// to learn what a spin loop remembers from round to round.
// It uses syntax alone, and errs towards "this loop remembers".
package source

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
	"sync"

	"github.com/viewfront/viewfront/internal/sim/names"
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
	if syntax, err := parser.ParseFile(fset, names.Untrimmed(path), nil, 0); err == nil {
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
