package weaken

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/internal/survey"
	"github.com/viewfront/viewfront/vmem"
)

const vmemPackage = "github.com/viewfront/viewfront/vmem"

// operations gives the meaning of the order arguments that end each call.
var operations = map[string][]trace.Operation{
	"Load": {trace.Load}, "Store": {trace.Store}, "Fence": {trace.Fence}, "CompareAndSwap": {trace.Update, trace.FailedCAS},
	"CompareAndExchange": {trace.Update, trace.FailedCAS}, "Wait": {trace.Load},
	"Swap": {trace.Update}, "Add": {trace.Update}, "And": {trace.Update}, "Or": {trace.Update},
}

// sitesIn returns a file's sites.
//
// A site is where an order reaches vmem, not where its constant is named: only
// there is it known what a step weaker means.
func sitesIn(f survey.Source, pkg string) (sites []Site) {
	reasons := reasonsToStay(f)
	ast.Inspect(f.Syntax, func(n ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			return true
		}
		ops := operationsOf(f.Info, call)
		for i, op := range ops {
			arg := call.Args[len(call.Args)-len(ops)+i]
			at := f.Fset.PositionFor(arg.Pos(), false)
			s := Site{Package: pkg, File: f.Path, Line: at.Line, Column: at.Column, Operation: op, Call: types.ExprString(call.Fun)}
			// The compiler puts a call where its parenthesis opens, and heeds line directives.
			called := f.Fset.Position(call.Lparen)
			s.callFile, s.callLine = filepath.ToSlash(called.Filename), called.Line
			if value := f.Info.Types[arg].Value; value != nil {
				order, _ := constant.Uint64Val(constant.ToInt(value))
				if s.Order = vmem.Order(order); s.simulated().Weaker() == nil {
					continue
				}
			}
			for line := f.Fset.PositionFor(call.Pos(), false).Line; line <= at.Line; line++ {
				if reason := reasons[line]; reason != "" {
					s.Stays = reason
				}
			}
			sites = append(sites, s)
		}
		return true
	})
	slices.SortFunc(sites, func(a, b Site) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	return sites
}

// operationsOf returns the operations of a call to vmem, whether direct or
// through an interface or type parameter, and nil for any other call.
func operationsOf(info *types.Info, call *ast.CallExpr) []trace.Operation {
	name, _ := ast.Unparen(call.Fun).(*ast.Ident)
	if selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		name = selector.Sel
	}
	callee, ok := info.Uses[name].(*types.Func)
	if !ok || callee.Pkg() == nil {
		return nil
	}
	receiver := callee.Signature().Recv()
	if callee.Pkg().Path() != vmemPackage && (receiver == nil || !types.IsInterface(receiver.Type())) {
		return nil
	}
	ops := operations[callee.Name()]
	if len(call.Args) < len(ops) {
		return nil
	}
	for _, arg := range call.Args[len(call.Args)-len(ops):] {
		if t := info.TypeOf(arg); t == nil || types.Unalias(t).String() != vmemPackage+".Order" {
			return nil
		}
	}
	return ops
}

var stays = regexp.MustCompile(`(?is)\bstays:\s*(\S.*)`)

// reasonsToStay returns, by line, what follows "stays:" in the comment that
// ends the line or stands alone just above it.
func reasonsToStay(f survey.Source) map[int]string {
	reasons := map[int]string{}
	for _, comment := range f.Syntax.Comments {
		match := stays.FindStringSubmatch(comment.Text())
		if match == nil {
			continue
		}
		start := f.Fset.PositionFor(comment.Pos(), false)
		line := start.Line
		if strings.TrimSpace(string(f.Text[start.Offset-start.Column+1:start.Offset])) == "" {
			line = f.Fset.PositionFor(comment.End(), false).Line + 1
		}
		reasons[line] = strings.Join(strings.Fields(match[1]), " ")
	}
	return reasons
}
