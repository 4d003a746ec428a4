package survey

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sharing"
)

// rawUse is a construct that synchronises where the simulator cannot see it.
type rawUse struct {
	what string
	// always is set if it is wrong anywhere in a body. Otherwise it is wrong
	// only while threads are running, and the body may use it for bookkeeping.
	always bool
}

// classify says whether n, whose ancestors are in stack, is a raw use.
func classify(l *listing, f *file, n ast.Node, stack []ast.Node) (use rawUse, ok bool) {
	switch n := n.(type) {
	case *ast.GoStmt:
		return rawUse{"a go statement", true}, true
	case *ast.SendStmt:
		return rawUse{what: "a channel send"}, true
	case *ast.SelectStmt:
		return rawUse{what: "a select statement"}, true
	case *ast.UnaryExpr:
		return rawUse{what: "a channel receive"}, n.Op == token.ARROW
	case *ast.RangeStmt:
		return rawUse{what: "a range over a channel"}, sharing.Is[*types.Chan](f.info.TypeOf(n.X))
	case *ast.CallExpr:
		id, _ := ast.Unparen(n.Fun).(*ast.Ident)
		if b, ok := f.info.Uses[id].(*types.Builtin); ok && len(n.Args) == 1 {
			return rawUse{what: b.Name() + " of a channel"},
				b.Name() == "close" || b.Name() == "len" && sharing.Is[*types.Chan](f.info.TypeOf(n.Args[0]))
		}
	case *ast.Ident:
		if fn, ok := f.info.Uses[n].(*types.Func); ok {
			return classifyFunction(l, fn, n, stack)
		}
	}
	return rawUse{}, false
}

var (
	// These start a goroutine, or return a function that synchronises whoever calls it.
	alwaysRaw = []string{"(*sync.WaitGroup).Go", "time.AfterFunc", "context.AfterFunc", "sync.OnceFunc", "sync.OnceValue", "sync.OnceValues"}
	// An interface with one of these methods may hold something from sync or sync/atomic.
	rawMethods  = []string{"Lock", "TryLock", "RLock", "TryRLock", "Wait", "Load", "Store", "Swap", "CompareAndSwap", "Add"}
	usesChannel = []string{
		"reflect.Select", "(reflect.Value).Send", "(reflect.Value).Recv", "(reflect.Value).TrySend", "(reflect.Value).TryRecv",
		"(reflect.Value).Close", "io.Pipe", "net.Pipe",
	}
)

func classifyFunction(l *listing, fn *types.Func, id *ast.Ident, stack []ast.Node) (rawUse, bool) {
	name, recv := fn.FullName(), fn.Signature().Recv()
	if recv != nil && types.IsInterface(recv.Type()) {
		return rawUse{}, false // see dispatchesToRaw
	}
	var callee ast.Node = id
	if sel, ok := stack[len(stack)-1].(*ast.SelectorExpr); ok && sel.Sel == id {
		callee, stack = sel, stack[:len(stack)-1]
	}
	call, _ := stack[len(stack)-1].(*ast.CallExpr)
	called := call != nil && call.Fun == callee
	// A function that is only named here may be called by any thread later.
	use := rawUse{what: name, always: !called}

	switch {
	case slices.Contains(alwaysRaw, name):
		return rawUse{name, true}, true
	case slices.Contains(usesChannel, name):
		return use, true
	case packageOf(fn) == "sync/atomic" && strings.HasPrefix(fn.Name(), "Add") && called:
		// Additions commute, so a count that no thread reads is the same in every order.
		_, resultUnused := stack[len(stack)-2].(*ast.ExprStmt)
		return use, !resultUnused
	case inSync(fn):
		return use, true
	}
	// A dependency cannot be given guards, so its types are judged from outside.
	p := l.byID[packageOf(fn)]
	if p == nil || p.Standard || p.editable() || trusted(p.ImportPath) {
		return use, false
	}
	if recv == nil { // what a constructor makes may be used through an interface, out of sight
		return rawUse{name, true}, holdsRaw(fn.Signature().Results(), map[types.Type]bool{})
	}
	use.always = use.always || fn.Name() == "Go" || fn.Name() == "TryGo"
	return use, slices.Contains(p.Imports, "sync/atomic") || holdsRaw(recv.Type(), map[types.Type]bool{})
}

// dispatchesToRaw reports whether sel is a call through an interface that may
// hold something from sync, sync/atomic or context.
func dispatchesToRaw(f *file, sel *ast.SelectorExpr) bool {
	tv := f.info.Types[sel.X]
	fn, _ := f.info.Uses[sel.Sel].(*types.Func)
	if fn == nil || !tv.IsValue() || !types.IsInterface(tv.Type) {
		return false
	}
	return slices.Contains(rawMethods, fn.Name()) || fn.FullName() == "(context.Context).Err"
}

// holdsRaw reports whether a value of type t contains or points to a channel,
// or to something from sync or sync/atomic.
func holdsRaw(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		path := packageOf(t.Obj())
		if inSync(t.Obj()) {
			return !types.IsInterface(t)
		}
		// The standard library's locks, as in a log.Logger, guard only itself.
		standard := !strings.Contains(strings.Split(path, "/")[0], ".")
		return !standard && !trusted(path) && holdsRaw(t.Origin().Underlying(), seen)
	case *types.Chan:
		return true
	case *types.Tuple:
		return slices.ContainsFunc(slices.Collect(t.Variables()), func(v *types.Var) bool { return holdsRaw(v.Type(), seen) })
	case *types.Struct:
		for field := range t.Fields() {
			if holdsRaw(field.Type(), seen) {
				return true
			}
		}
	case interface{ Elem() types.Type }:
		return holdsRaw(t.Elem(), seen)
	}
	return false
}

// trusted reports whether a package is Viewfront's, and so built on vmem.
func trusted(path string) bool { return strings.HasPrefix(path, module+"/") }

func inSync(obj types.Object) bool {
	return packageOf(obj) == "sync" || packageOf(obj) == "sync/atomic"
}

func packageOf(obj types.Object) string {
	if obj == nil || obj.Pkg() == nil {
		return ""
	}
	return obj.Pkg().Path()
}
