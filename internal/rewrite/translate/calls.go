package translate

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/viewfront/viewfront/internal/sharing"
)

// builtin returns the name of the built-in function that is called, if one is.
func (f *file) builtin(call *ast.CallExpr) string {
	if b, ok := typeutil.Callee(f.Info, call).(*types.Builtin); ok {
		return b.Name()
	}
	return ""
}

func (f *file) call(call *ast.CallExpr) string {
	if f.Info.Types[call.Fun].IsType() {
		if isString(f.Info.TypeOf(call)) {
			return f.withArguments(call, func(int) string { return "Read" })
		}
		return f.splice(call, f.node)
	}
	defer f.openUnit(append([]ast.Expr{call.Fun}, call.Args...)...)()
	if name := f.builtin(call); name != "" {
		return f.builtinCall(name, call)
	}
	callee, _ := typeutil.Callee(f.Info, call).(*types.Func)
	f.called[ast.Unparen(call.Fun)] = true
	return f.splice(call, func(n ast.Node) string {
		switch {
		case n != call.Fun:
			return f.libraryArgument(callee, call, slices.Index(call.Args, n.(ast.Expr)))
		case f.isDynamic(call) && !f.unhooked:
			return f.hook("Callee", f.node(n))
		}
		return f.node(n)
	})
}

// withArguments translates a call that reads or writes the elements of some of
// its arguments: verb gives "Read", "Write" or "" for each.
func (f *file) withArguments(call *ast.CallExpr, verb func(i int) string) string {
	i := -1
	return f.splice(call, func(n ast.Node) string {
		if n == call.Fun {
			return f.node(n)
		}
		if i++; verb(i) != "" {
			return f.contents(verb(i), call.Args[i])
		}
		return f.node(n)
	})
}

func (f *file) builtinCall(name string, call *ast.CallExpr) string {
	var first types.Type
	if len(call.Args) > 0 {
		first = f.Info.TypeOf(call.Args[0])
	}
	_, spread := first.(*types.Tuple)
	switch {
	case name == "recover":
		return f.hook("Recovered", "recover()")
	case name == "Sizeof" || name == "Alignof" || name == "Offsetof":
		defer scoped(&f.unhooked, true)()
	case f.Info.Types[call].Value != nil || spread:
	case name == "make" && sharing.Is[*types.Chan](first):
		return f.hook("Make", f.splice(call, f.node))
	case name == "close":
		return f.hook("Close", f.value(call.Args[0]))
	case name == "len" && (sharing.Is[*types.Chan](first) || sharing.Core(first) == nil):
		return f.hook("Len", f.value(call.Args[0]))
	case name == "len" && sharing.Is[*types.Map](first):
		return f.withArguments(call, func(int) string { return "Read" })
	case name == "delete" || name == "clear":
		return f.withArguments(call, func(i int) string { return []string{"Write", ""}[i] })
	case name == "copy" && sharing.Is[*types.Slice](first):
		return f.hook("Copy", f.value(call.Args[0]), f.sliceOrBytes(call.Args[1]))
	case name == "append" && call.Ellipsis.IsValid():
		return f.hook("AppendSlice", f.value(call.Args[0]), f.sliceOrBytes(call.Args[1]))
	case name == "append":
		return f.appendCall(call)
	}
	return f.splice(call, f.node)
}

// appendCall keeps the built-in, which converts the elements, and checks round it.
func (f *file) appendCall(call *ast.CallExpr) string {
	count := strconv.Itoa(len(call.Args) - 1)
	return f.hook("Appended", f.splice(call, func(n ast.Node) string {
		if n != call.Args[0] {
			return f.node(n)
		}
		return f.checked(call.Args[0], func(e ast.Expr) string {
			if f.unhooked {
				return f.value(e)
			}
			return f.hook("Growing", f.value(e), count)
		})
	}), count)
}

// sliceOrBytes translates the source of a copy or an append, which may be a string.
func (f *file) sliceOrBytes(e ast.Expr) string {
	if sharing.Is[*types.Slice](f.Info.TypeOf(e)) || f.Info.Types[e].IsNil() {
		return f.value(e)
	}
	return f.hook("Bytes", f.value(e))
}

func isString(t types.Type) bool {
	b, ok := sharing.Core(t).(*types.Basic)
	return ok && b.Info()&types.IsString != 0
}
