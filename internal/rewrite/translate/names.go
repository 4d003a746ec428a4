package translate

import (
	"go/ast"
	"go/types"
	"regexp"
	"strconv"
	"strings"
)

func (f *file) identifier(id *ast.Ident) string {
	object := f.Info.Uses[id]
	if object == nil {
		return id.Name
	}
	if name, ok := f.standIn(object); ok {
		return name
	}
	if isPackageLevel(object) && object.Pkg() != f.Types {
		f.dotted[object.Pkg()] = true
	}
	return f.guarded(object, id.Name)
}

// qualified translates a name from another package.
func (f *file) qualified(e *ast.SelectorExpr) string {
	object := f.Info.Uses[e.Sel]
	if object == nil { // a type in a position for which the checker records nothing
		return f.text(e)
	}
	if name, ok := f.standIn(object); ok {
		return name
	}
	if id, ok := e.X.(*ast.Ident); ok {
		f.used[f.Info.Uses[id]] = true
	}
	return f.guarded(object, f.text(e))
}

func isPackageLevel(object types.Object) bool {
	return object.Pkg() != nil && object.Parent() == object.Pkg().Scope()
}

// standIn returns the runtime's replacement for a standard name, if it has one.
func (f *file) standIn(object types.Object) (string, bool) {
	if !isPackageLevel(object) {
		return "", false
	}
	path := object.Pkg().Path()
	f.usesFlags = f.usesFlags || path == "flag"
	if _, ok := object.(*types.Var); ok && object.Pkg() != f.Types {
		f.borrows[path] = true
	}
	if !f.env.StandIn(path, object.Name()) {
		return "", false
	}
	return f.foreignName(path, object.Name()), true
}

func (f *file) foreignName(path, name string) string {
	if f.env.StandIn(path, name) {
		path = f.env.Runtime + "/std/" + path
	}
	return f.importName(path) + "." + name
}

// guarded returns text, which refers to object, or a stub that refuses the
// test if using the object would escape the simulator.
func (f *file) guarded(object types.Object, text string) string {
	why := f.escape(object)
	if why == "" {
		return text
	}
	message := strconv.Quote(why + ", and is used")
	if _, ok := object.(*types.Func); ok {
		return f.hook("Escape", text, message)
	}
	return "(*" + f.hook("EscapeVariable", "&"+text, message) + ")"
}

// markedName matches a name as the qualifier in typeName marks it.
var markedName = regexp.MustCompile("\x00([^\x00]*)\x00\\.([\\pL\\pN_]+)")

// typeName returns source text for t, if this file can name it.
func (f *file) typeName(t types.Type) (string, bool) {
	if !f.nameable(t) {
		if t = types.Unalias(t); !f.nameable(t) {
			return "", false
		}
	}
	text := types.TypeString(t, func(p *types.Package) string {
		if p == f.Types {
			return ""
		}
		return "\x00" + p.Path() + "\x00"
	})
	return markedName.ReplaceAllStringFunc(text, func(name string) string {
		parts := markedName.FindStringSubmatch(name)
		return f.foreignName(parts[1], parts[2])
	}), true
}

func (f *file) nameable(t types.Type) bool {
	var parts []types.Type
	visible := func(o types.Object) bool { return o.Exported() || o.Pkg() == nil || o.Pkg() == f.Types }
	switch t := t.(type) {
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		if o := t.Obj(); !visible(o) || o.Pkg() != nil && o.Pkg() != f.Types && !importable(o.Pkg().Path(), f.Path) {
			return false
		}
		for argument := range t.TypeArgs().Types() {
			parts = append(parts, argument)
		}
	case *types.Map:
		parts = append(parts, t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		parts = append(parts, t.Elem())
	case *types.Signature:
		parts = append(parts, t.Params(), t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			if !visible(field) {
				return false
			}
			parts = append(parts, field.Type())
		}
	case *types.Interface:
		for method := range t.ExplicitMethods() {
			if !visible(method) {
				return false
			}
			parts = append(parts, method.Type())
		}
		for embedded := range t.EmbeddedTypes() {
			parts = append(parts, embedded)
		}
	}
	for _, part := range parts {
		if !f.nameable(part) {
			return false
		}
	}
	return true
}

// importable applies the go command's rule for internal packages.
func importable(path, from string) bool {
	i := strings.LastIndex("/"+path+"/", "/internal/")
	if i < 0 {
		return !strings.HasPrefix(path, "vendor/")
	}
	return i > 0 && strings.HasPrefix(from+"/", path[:i])
}
