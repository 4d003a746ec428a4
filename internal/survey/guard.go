package survey

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"hash/crc32"
	"path/filepath"
	"slices"

	"github.com/viewfront/viewfront/internal/harness"
)

// hooks is appended to a guarded file. The harness is internal, so the file
// cannot import it, but every test binary that is built here links it.
const hooks = `
//go:linkname _viewfrontRaw%[1]d ` + harnessPackage + `.ReachedRaw
func _viewfrontRaw%[1]d(what, where string, always bool) int

//go:linkname _viewfrontRecovered%[1]d ` + harnessPackage + `.Recovered
func _viewfrontRecovered%[1]d(value interface{}) interface{}
`

const interfaceHooks = `
//go:linkname _viewfrontDynamic%[1]d ` + harnessPackage + `.ReachedInterface
func _viewfrontDynamic%[1]d(receiver interface{}, where string)

func _viewfrontVia%[1]d[T interface{}](receiver T, where string) T {
	_viewfrontDynamic%[1]d(receiver, where)
	return receiver
}
`

const standInHooks = `
//go:linkname _viewfrontStandIn%[1]d ` + harnessPackage + `.StandIn
func _viewfrontStandIn%[1]d(name string) interface{}

func _viewfrontFor%[1]d[F interface{}](_ F, name string) F { return _viewfrontStandIn%[1]d(name).(F) }
`

// guard returns f's source with a call to the harness before each raw use and
// with its race checks, or nil if it needs none. The call refuses the test if a simulated thread makes it,
// so code that no body reaches raises no alarm. Every line keeps its number.
// Any edits given are made too.
func guard(l *listing, f *file, edits ...Wrap) []byte {
	id := crc32.ChecksumIEEE([]byte(filepath.Base(f.path))) // stable, for the build cache
	excused := harness.ExcusedLines(f.fset, f.syntax)
	generics := version.Compare("go"+f.pkg.Module.GoVersion, "go1.18") >= 0
	var viaInterface, standIn string
	ast.PreorderStack(f.syntax, nil, func(n ast.Node, stack []ast.Node) bool {
		use, raw := classify(l, f, n, stack)
		sel, _ := n.(*ast.SelectorExpr)
		dynamic := sel != nil && generics && dispatchesToRaw(f, sel)
		if name := standInFor(f, sel); name != "" && generics {
			standIn = standInHooks
			edits = append(edits, Wrap{sel, fmt.Sprintf("_viewfrontFor%d(", id), fmt.Sprintf(", %q)", name)})
		}
		if recovers(f, n, stack) && !trusted(plainPath(f.pkg.ImportPath)) {
			edits = append(edits, Wrap{n, fmt.Sprintf("_viewfrontRecovered%d(", id), ")"})
		}
		if !raw && !dynamic {
			return true
		}
		position := f.fset.PositionFor(n.Pos(), false)
		where := fmt.Sprintf("%s:%d", position.Filename, position.Line)
		switch statement := enclosingStatement(n, stack); {
		case excused[position.Line] || statement == nil:
		case raw:
			call := fmt.Sprintf("_viewfrontRaw%d(%q, %q, %t)", id, use.what, where, use.always)
			edits = append(edits, place(call, n, stack, statement))
		default:
			viaInterface = interfaceHooks
			edits = append(edits, Wrap{sel.X, fmt.Sprintf("_viewfrontVia%d(", id), fmt.Sprintf(", %q)", where)})
		}
		return true
	})
	tail := hooks + viaInterface + standIn
	imports := `; import _ "unsafe"`
	if generics && !trusted(plainPath(f.pkg.ImportPath)) {
		if checks := raceChecks(f, id, excused); len(checks) > 0 {
			edits, tail, imports = append(edits, checks...), tail+memoryHooks, `; import _viewfrontUnsafe "unsafe"`
		}
	}
	if len(edits) == 0 {
		return nil
	}
	return fmt.Appendf(f.wrap(append(edits, Wrap{f.syntax.Name, "", imports})), tail, id)
}

// place puts a guard's call before the statement round n or, if n is in a part of
// it that may be skipped, at the start of that part.
func place(call string, n ast.Node, stack []ast.Node, statement ast.Node) Wrap {
	for _, parent := range slices.Backward(stack) {
		if n == statement {
			break
		}
		switch parent := parent.(type) {
		case *ast.BinaryExpr:
			if n == parent.Y && (parent.Op == token.LAND || parent.Op == token.LOR) {
				return Wrap{n, "(" + call + " == 0 && (", "))"}
			}
		case *ast.IfStmt:
			if n == parent.Else {
				return Wrap{n, "{ " + call + "; ", " }"}
			}
		}
		n = parent
	}
	return Wrap{statement, call + "; ", ""}
}

// recovers reports whether n is a call of recover whose result is used.
func recovers(f *file, n ast.Node, stack []ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return false
	}
	switch stack[len(stack)-1].(type) {
	case *ast.ExprStmt, *ast.DeferStmt, *ast.GoStmt:
		return false
	}
	name, _ := ast.Unparen(call.Fun).(*ast.Ident)
	return f.info.Uses[name] == types.Universe.Lookup("recover")
}

// standInFor returns the name of the function that sel names, if the harness has a
// simulated one to put in its place.
func standInFor(f *file, sel *ast.SelectorExpr) string {
	if sel != nil {
		if fn, ok := f.info.Uses[sel.Sel].(*types.Func); ok && harness.StandIns[fn.FullName()] != nil {
			return fn.FullName()
		}
	}
	return ""
}

// enclosingStatement returns the nearest statement round n before which
// another can be put, or nil if n is outside any function.
func enclosingStatement(n ast.Node, stack []ast.Node) ast.Node {
	for _, parent := range slices.Backward(stack) {
		switch n.(type) {
		case *ast.CaseClause, *ast.CommClause:
		case ast.Stmt:
			switch parent := parent.(type) {
			case *ast.BlockStmt, *ast.CaseClause:
				return n
			case *ast.CommClause:
				if n != parent.Comm {
					return n
				}
			}
		}
		n = parent
	}
	return nil
}
