package survey

import (
	"cmp"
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
func _viewfrontRaw%[1]d(what, where string, always bool)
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

type insertion struct {
	at        token.Pos
	statement bool // goes before any expression at the same place
	text      string
}

// guard returns f's source with a call to the harness before each raw use, or
// nil if it has none. The call refuses the test if a simulated thread makes it,
// so code that no body reaches raises no alarm. Every line keeps its number.
// Any edits given are made too.
func guard(l *listing, f *file, edits ...insertion) []byte {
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
			edits = append(edits,
				insertion{at: sel.Pos(), text: fmt.Sprintf("_viewfrontFor%d(", id)},
				insertion{at: sel.End(), text: fmt.Sprintf(", %q)", name)})
		}
		if !raw && !dynamic {
			return true
		}
		position := f.fset.PositionFor(n.Pos(), false)
		where := fmt.Sprintf("%s:%d", position.Filename, position.Line)
		switch statement := enclosingStatement(n, stack); {
		case excused[position.Line] || statement == nil:
		case raw:
			call := fmt.Sprintf("_viewfrontRaw%d(%q, %q, %t); ", id, use.what, where, use.always)
			edits = append(edits, insertion{statement.Pos(), true, call})
		default:
			viaInterface = interfaceHooks
			edits = append(edits,
				insertion{at: sel.X.Pos(), text: fmt.Sprintf("_viewfrontVia%d(", id)},
				insertion{at: sel.X.End(), text: fmt.Sprintf(", %q)", where)})
		}
		return true
	})
	if len(edits) == 0 {
		return nil
	}
	edits = append(edits, insertion{at: f.syntax.Name.End(), text: `; import _ "unsafe"`})
	return fmt.Appendf(f.insert(edits), hooks+viaInterface+standIn, id)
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

func (f *file) insert(edits []insertion) []byte {
	rank := func(e insertion) int {
		if e.statement {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(edits, func(a, b insertion) int { return cmp.Or(cmp.Compare(a.at, b.at), rank(a)-rank(b)) })
	var out []byte
	done := 0
	for _, e := range edits {
		offset := f.fset.PositionFor(e.at, false).Offset
		out = append(append(out, f.source[done:offset]...), e.text...)
		done = offset
	}
	return append(out, f.source[done:]...)
}
