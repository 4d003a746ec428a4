package translate

import (
	"go/ast"
	"go/constant"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/viewfront/viewfront/internal/rewrite/rt/library"
	"github.com/viewfront/viewfront/internal/sharing"
)

// The standard library is not translated, so calls into it get checks for what it does.

// shortName returns "Func" or "Type.Method".
func shortName(object types.Object) string {
	if fn, ok := object.(*types.Func); ok && fn.Signature().Recv() != nil {
		t := fn.Signature().Recv().Type()
		if p, ok := t.(*types.Pointer); ok {
			t = p.Elem()
		}
		if named, ok := t.(*types.Named); ok {
			return named.Obj().Name() + "." + fn.Name()
		}
	}
	return object.Name()
}

// libraryName returns the package and short name of a standard function, or "" twice.
func (f *file) libraryName(fn *types.Func) (path, name string) {
	if fn == nil || fn.Pkg() == nil || !f.env.Standard(fn.Pkg().Path()) {
		return "", ""
	}
	return fn.Pkg().Path(), shortName(fn)
}

// libraryArgument translates argument i of a call, with checks for what a standard function does to it.
func (f *file) libraryArgument(fn *types.Func, call *ast.CallExpr, i int) string {
	e := call.Args[i]
	path, name := f.libraryName(fn)
	if _, spread := f.Info.TypeOf(e).(*types.Tuple); path == "" || spread || f.unhooked || f.Info.Types[e].IsNil() {
		return f.value(e)
	}
	if verb, n := library.Prefix(path, name); i == 0 && n > 0 {
		return f.hook(verb+"Prefix", f.value(e), strconv.Itoa(n))
	}
	// A logger gives its writer back, so it must get the user's own.
	if params := fn.Signature().Params(); i < params.Len() && params.At(i).Type().String() == "io.Writer" && path != "log" {
		return f.hook("Writer", f.value(e))
	}
	if library.Formats(path, name) && f.isPrinted(fn, call, i) {
		return f.hook("Formatted", f.value(e))
	}
	if verb := library.Argument(path, name, i); verb != "" {
		return f.contents(verb, e)
	}
	return f.value(e)
}

// isPrinted reports whether a formatting function is sure to read what argument i refers to, and at once.
func (f *file) isPrinted(fn *types.Func, call *ast.CallExpr, i int) bool {
	first := fn.Signature().Params().Len() - 1
	if i < first || call.Ellipsis.IsValid() || f.early(call.Args[i]) || sharing.Is[*types.Basic](f.Info.TypeOf(call.Args[i])) {
		return false
	}
	if !strings.HasSuffix(fn.Name(), "f") {
		return true
	}
	format := f.Info.Types[call.Args[first-1]].Value
	return format != nil && !shallowVerb.MatchString(constant.StringVal(format))
}

// shallowVerb matches the verbs that print only an address or a type.
var shallowVerb = regexp.MustCompile(`%[^a-zA-Z]*[pT]`)

// methodValue translates a selection of a method, given the text of its receiver.
func (f *file) methodValue(r operand, method *types.Func) string {
	quoted := strconv.Quote(method.Name())
	path, name := f.libraryName(method)
	_, pointer := r.typ.Underlying().(*types.Pointer)
	address := r.text
	if !pointer {
		address = "&" + r.text
	}
	switch reads, writes := library.Receiver(path, name); {
	case f.unhooked:
		return r.text
	case types.IsInterface(r.typ) && path != "context" && path != "sync" && path != "testing",
		(reads || writes) && sharing.Is[*types.Map](r.typ):
		return f.hook("Dynamic", f.methodReceiver(r, method), quoted)
	case (reads || writes) && sharing.HasPointerReceiver(method):
		return f.hook("Dynamic", address, quoted)
	case path == "log" && library.Matches("Logger.SetOutput Logger.Writer", name):
		return f.hook("Logger", address)
	}
	return f.methodReceiver(r, method)
}

// isDynamic reports whether only the runtime can know whose function a call runs.
// For a method of an interface, Dynamic has found out already.
func (f *file) isDynamic(call *ast.CallExpr) bool {
	fun := ast.Unparen(call.Fun)
	selector, _ := fun.(*ast.SelectorExpr)
	if s := f.Info.Selections[selector]; s != nil && s.Kind() == types.MethodExpr {
		return types.IsInterface(s.Recv())
	}
	_, literal := fun.(*ast.FuncLit)
	_, declared := typeutil.Callee(f.Info, call).(*types.Func)
	return !literal && !declared
}

// callsOpaque reports whether n itself, apart from the statement lists within
// it, calls a function that may change state where the runtime cannot see it.
func (f *file) callsOpaque(n ast.Node) (found bool) {
	ast.Inspect(n, func(inner ast.Node) bool {
		switch inner := inner.(type) {
		case *ast.FuncLit, *ast.CommClause:
			return false
		case *ast.CaseClause:
			found = found || slices.ContainsFunc(inner.List, func(e ast.Expr) bool { return f.callsOpaque(e) })
			return false
		case *ast.BlockStmt:
			if len(inner.List) == 0 {
				return false
			}
			_, isSwitch := inner.List[0].(*ast.CaseClause)
			return isSwitch
		case *ast.CallExpr:
			fn, _ := typeutil.Callee(f.Info, inner).(*types.Func)
			path, name := f.libraryName(fn)
			found = found || path != "" && !library.Transparent(path, name)
		}
		return !found
	})
	return found
}
