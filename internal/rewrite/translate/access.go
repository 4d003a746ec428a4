package translate

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"

	"github.com/viewfront/viewfront/internal/sharing"
)

// value translates an expression whose value is used.
func (f *file) value(e ast.Expr) string {
	if name, ok := f.bound[e]; ok {
		return name
	}
	if tv := f.Info.Types[e]; tv.Value != nil || tv.IsType() {
		defer scoped(&f.unhooked, true)()
		return f.place(e)
	}
	switch e.(type) {
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
		if _, commaOK := f.Info.TypeOf(e).(*types.Tuple); !commaOK {
			return f.checked(e, func(e ast.Expr) string { return f.access("Read", e) })
		}
	case *ast.ParenExpr:
		return f.splice(e, f.node)
	}
	return f.place(e)
}

// target translates an expression that is assigned to.
func (f *file) target(e ast.Expr) string {
	e = ast.Unparen(e)
	if index, ok := e.(*ast.IndexExpr); ok && sharing.Is[*types.Map](f.Info.TypeOf(index.X)) {
		return f.contents("Write", index.X) + "[" + f.value(index.Index) + "]"
	}
	if v := sharing.RootVariable(f.Info, e); v != nil && v.Kind() == types.PackageVar && f.env.Standard(v.Pkg().Path()) {
		return f.through("Borrow", f.place(e))
	}
	return f.checked(e, func(e ast.Expr) string {
		if f.early(e) {
			return f.access("WriteLater", e)
		}
		return f.access("Write", e)
	})
}

// access translates e, with the given check if it is shared memory.
func (f *file) access(check string, e ast.Expr) string {
	if !f.shared(e) {
		return f.place(e)
	}
	return f.through(check, f.place(e))
}

// through returns the variable with the given text, reached through a check.
func (f *file) through(check, variable string) string {
	if f.unhooked {
		return variable
	}
	return "(*" + f.hook(check, "&"+variable) + ")"
}

// contents translates a map or slice whose elements are all about to be read or written.
func (f *file) contents(verb string, e ast.Expr) string {
	var check string
	switch sharing.Core(f.Info.TypeOf(e)).(type) {
	case *types.Map:
		check = verb + "Map"
	case *types.Slice:
		check = verb + "Slice"
	}
	if check == "" || f.Info.Types[e].IsNil() {
		return f.value(e)
	}
	return f.checked(e, func(e ast.Expr) string {
		if f.unhooked {
			return f.value(e)
		}
		return f.hook(check, f.value(e))
	})
}

// place translates an expression without checking the memory that it denotes.
// The operands that lead there are checked.
func (f *file) place(e ast.Expr) string {
	return f.withPostponed(e, f.operation(e))
}

func (f *file) operation(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return f.identifier(e)
	case *ast.ParenExpr:
		return "(" + f.place(e.X) + ")"
	case *ast.SelectorExpr:
		return f.selector(e)
	case *ast.CallExpr:
		return f.call(e)
	case *ast.FuncLit:
		return f.functionText(e, f.Info.TypeOf(e).(*types.Signature), e.Body)
	case *ast.IndexExpr:
		if f.Info.Types[e.X].IsValue() && sharing.Is[*types.Map](f.Info.TypeOf(e.X)) {
			return f.contents("Read", e.X) + "[" + f.value(e.Index) + "]"
		}
		return f.indexed(e, e.X)
	case *ast.SliceExpr:
		return f.indexed(e, e.X)
	case *ast.UnaryExpr:
		switch e.Op {
		case token.ARROW:
			return f.receive(e)
		case token.AND:
			return f.address(e.X)
		}
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			return f.splice(e, func(n ast.Node) string { return f.alone(n.(ast.Expr)) })
		}
	}
	return f.splice(e, f.node)
}

func (f *file) address(e ast.Expr) string {
	if _, ok := ast.Unparen(e).(*ast.CompositeLit); ok && f.weak && !f.unhooked {
		// Only a weak atomic can publish an object before its initial values.
		return f.hook("Fresh", "&"+f.place(e))
	}
	return "&" + f.checkedPlace(e)
}

// checkedPlace is place, for an operand that may have to wait for a later call.
func (f *file) checkedPlace(e ast.Expr) string {
	if !f.shared(e) {
		return f.place(e)
	}
	return f.checked(e, f.place)
}

// indexed translates an index or slice expression, which does not read all of an array.
func (f *file) indexed(e, operand ast.Expr) string {
	return f.splice(e, func(n ast.Node) string {
		t := f.Info.TypeOf(operand)
		if n == operand && f.Info.Types[operand].IsValue() && (sharing.Is[*types.Array](t) || sharing.Core(t) == nil) {
			return f.place(operand)
		}
		return f.node(n)
	})
}

func (f *file) selector(e *ast.SelectorExpr) string {
	s := f.Info.Selections[e]
	if s == nil {
		return f.qualified(e)
	}
	if s.Kind() == types.MethodExpr {
		return f.guarded(s.Obj(), f.value(e.X)+"."+e.Sel.Name)
	}
	r := f.receiver(e.X, s)
	if s.Kind() == types.MethodVal && r.complete {
		if types.IsInterface(r.typ) && !f.called[e] && !f.unhooked {
			// Nothing in a bound method of an interface says whose it is.
			method := f.guarded(s.Obj(), f.methodReceiver(r, s.Obj().(*types.Func))+"."+e.Sel.Name)
			if !f.repeatable(e.X) {
				return f.hook("Opaque", method)
			}
			return f.hook("Bound", method, r.text, strconv.Quote(e.Sel.Name))
		}
		r.text = f.methodValue(r, s.Obj().(*types.Func))
	}
	dot := "."
	if f.Fset.Position(e.Sel.Pos()).Line != f.Fset.Position(e.Pos()).Line {
		dot += f.at(e.Sel.Pos())
	}
	return f.guarded(s.Obj(), r.text+dot+e.Sel.Name)
}

// operand is the struct, pointer or interface from which a selector selects.
type operand struct {
	text     string
	typ      types.Type
	shared   bool // it lies in shared memory that has not been checked yet
	complete bool // no embedded field lies between it and the selection
}

// receiver spells out the embedded fields that a selector passes through, so
// that the pointers among them are checked.
func (f *file) receiver(x ast.Expr, s *types.Selection) operand {
	r := operand{typ: f.Info.TypeOf(x)}
	if f.shared(x) && !sharing.Is[*types.Pointer](r.typ) {
		r.text, r.shared = f.place(x), true
	} else {
		r.text = f.value(x)
	}
	path := s.Index()
	for _, i := range path[:len(path)-1] {
		if p, ok := sharing.Core(r.typ).(*types.Pointer); ok {
			r.typ, r.shared = p.Elem(), true
		}
		field := sharing.Core(r.typ).(*types.Struct).Field(i)
		if !field.Exported() && field.Pkg() != f.Types {
			return r
		}
		r.text, r.typ = r.text+"."+field.Name(), field.Type()
		if r.shared && sharing.Is[*types.Pointer](r.typ) {
			r.text, r.shared = f.through("Read", r.text), false
		}
	}
	r.complete = true
	return r
}

// methodReceiver adds the check for the copy that binding a method makes of a value receiver.
func (f *file) methodReceiver(r operand, method *types.Func) string {
	_, pointer := r.typ.Underlying().(*types.Pointer)
	switch {
	case sharing.HasPointerReceiver(method):
	case pointer:
		return "(*" + f.hook("Read", r.text) + ")"
	case r.shared:
		return f.through("Read", r.text)
	}
	return r.text
}

// shared reports whether e is memory whose accesses are checked. The standard
// library's variables are not.
func (f *file) shared(e ast.Expr) bool {
	if v := sharing.RootVariable(f.Info, e); v != nil && v.Kind() == types.PackageVar {
		return !f.env.Standard(v.Pkg().Path())
	}
	return sharing.Shared(f.Info, f.tracked, e)
}
