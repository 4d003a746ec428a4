package translate

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/viewfront/viewfront/internal/sharing"
)

// declaration translates a top-level declaration. Initialisers and init
// functions become ordinary functions, which each execution runs afresh.
func (f *file) declaration(decl ast.Decl) string {
	switch d := decl.(type) {
	case *ast.FuncDecl:
		if d.Body == nil {
			return f.splice(d, f.node) + f.externalBody(d)
		}
		if d.Recv == nil && d.Name.Name == "init" {
			f.bound[d.Name] = f.fresh("init")
			f.inits = append(f.inits, f.bound[d.Name])
		}
		return f.functionText(d, f.Info.Defs[d.Name].Type().(*types.Signature), d.Body)
	case *ast.GenDecl:
		if d.Tok == token.VAR {
			return f.splice(d, func(spec ast.Node) string { return f.global(d, spec.(*ast.ValueSpec)) })
		}
	}
	return f.splice(decl, f.node)
}

func (f *file) global(d *ast.GenDecl, spec *ast.ValueSpec) string {
	if !isEmbed(d.Doc) && !isEmbed(spec.Doc) {
		for _, name := range spec.Names {
			if !isBlank(name) {
				f.globals = append(f.globals, name.Name)
			}
		}
	}
	if len(spec.Values) == 0 {
		return f.splice(spec, f.node)
	}
	var declared []string
	each := len(spec.Names) / len(spec.Values)
	for i, value := range spec.Values {
		declared = append(declared, f.initialized(spec.Names[i*each:(i+1)*each], spec.Type, value)...)
	}
	if d.Lparen.IsValid() {
		return strings.Join(declared, "; ")
	}
	return strings.Join(declared, "; var ")
}

// initialized moves an initialiser into a function, and returns the
// specifications that declare its variables.
func (f *file) initialized(names []*ast.Ident, typ, value ast.Expr) (specs []string) {
	var list []string
	for _, name := range names {
		list = append(list, name.Name)
	}
	left, right := strings.Join(list, ", "), f.at(value.Pos())+f.alone(value)
	if f.isImmutable(value) {
		once := f.fresh("once")
		fmt.Fprintf(&f.tail, "var %s = %s\n", once, right)
		right = once
	}
	statement := left + " = " + right
	if typ != nil && left == "_" {
		statement = "var _ " + f.alone(typ) + " = " + right
	}
	f.initializers[value] = f.fresh("init")
	fmt.Fprintf(&f.tail, "func %s() {%s%s}\n", f.initializers[value], f.at(value.Pos()), statement)

	if typ != nil {
		return []string{left + " " + f.alone(typ)}
	}
	unnameable := func(name *ast.Ident) bool {
		t := f.Info.TypeOf(name)
		return !isBlank(name) && !f.nameable(t) && !f.nameable(types.Unalias(t))
	}
	if slices.ContainsFunc(names, unnameable) {
		if zero, ok := f.zeroResults(value); ok {
			right = zero
		}
		// Otherwise only the initialiser can give the type, so it also runs once at start-up.
		return []string{left + " = " + right}
	}
	for _, name := range names {
		text := "struct{}"
		if !isBlank(name) {
			text, _ = f.typeName(f.Info.TypeOf(name))
		}
		specs = append(specs, name.Name+" "+text)
	}
	return specs
}

// isImmutable reports whether e builds, from constants, a value that is costly
// and never changes, so that all executions can share it.
func (f *file) isImmutable(e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	if !ok || len(call.Args) != 1 || f.Info.Types[call.Args[0]].Value == nil {
		return false
	}
	callee := typeutil.StaticCallee(f.Info, call)
	return callee != nil && slices.Contains([]string{"regexp.MustCompile", "regexp.MustCompilePOSIX", "errors.New"}, callee.FullName())
}

// zeroResults returns an expression with the types of a call,
// which does not make the call.
func (f *file) zeroResults(e ast.Expr) (string, bool) {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return "", false
	}
	function, ok := f.harmlessFunction(call)
	if !ok {
		return "", false
	}
	signature := f.Info.TypeOf(call.Fun).(*types.Signature)
	var params, results, named []string
	for i := range signature.Params().Len() {
		params = append(params, "P"+strconv.Itoa(i))
	}
	for i := range signature.Results().Len() {
		results = append(results, "R"+strconv.Itoa(i))
		named = append(named, "_ "+results[i])
	}
	all := strings.Join(slices.Concat(params, results), ", ")
	if signature.Variadic() {
		params[len(params)-1] = "..." + params[len(params)-1]
	}
	name := f.fresh("zero")
	fmt.Fprintf(&f.tail, "func %s[%s interface{}](func(%s) (%s)) (%s) { return }\n",
		name, all, strings.Join(params, ", "), strings.Join(results, ", "), strings.Join(named, ", "))
	return name + "(" + function + ")", true
}

// harmlessFunction returns an expression with the type of a call's function,
// whose evaluation runs no code: a declared function, or a method of a zero value.
func (f *file) harmlessFunction(call *ast.CallExpr) (string, bool) {
	if f.isDeclaredFunction(call) && f.builtin(call) == "" && !f.isGeneric(call.Fun) {
		return f.alone(call.Fun), true
	}
	selector, _ := call.Fun.(*ast.SelectorExpr)
	s := f.Info.Selections[selector]
	if s == nil || s.Kind() != types.MethodVal || len(s.Index()) > 1 || types.IsInterface(s.Recv()) ||
		sharing.HasPointerReceiver(s.Obj()) != sharing.Is[*types.Pointer](s.Recv()) {
		return "", false
	}
	receiver, ok := f.zeroResults(selector.X)
	return receiver + "." + selector.Sel.Name, ok
}

// externalBody gives a body to a function written in assembly or linked by name.
func (f *file) externalBody(d *ast.FuncDecl) string {
	var target string
	for _, group := range f.Syntax.Comments {
		for _, c := range group.List {
			if words := strings.Fields(c.Text); len(words) == 3 && words[0] == "//go:linkname" && words[1] == d.Name.Name {
				target = words[2]
			}
		}
	}
	if hook, ok := linkedFunctions[target]; ok {
		if d.Type.Results.NumFields() == 0 {
			return " {" + f.hook(hook) + "}"
		}
		return " { return " + f.node(d.Type.Results.List[0].Type) + "(" + f.hook(hook) + ")}"
	}
	why := d.Name.Name + " is written in assembly or linked by name, where the simulator cannot see, and is declared"
	return " {" + f.hook("Refuse", strconv.Quote(why)) + "; for {}}"
}

// linkedFunctions are the runtime's private functions that libraries commonly
// link to, with the hooks that take their place.
var linkedFunctions = map[string]string{
	"runtime.fastrand":    "Random",
	"runtime.fastrand64":  "Random",
	"runtime.cheaprand":   "Random",
	"runtime.rand":        "Random",
	"runtime.nanotime":    "Elapsed",
	"runtime.procyield":   "Yield",
	"runtime.osyield":     "Yield",
	"sync.runtime_doSpin": "Yield",
}

func isEmbed(doc *ast.CommentGroup) bool {
	return doc != nil && slices.ContainsFunc(doc.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//go:embed") })
}
