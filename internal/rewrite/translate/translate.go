// Package translate turns one type-checked package of ordinary Go into source
// that runs on the simulator, through the runtime in package rt.
//
// Every decision is made on syntax and types. The output is spliced from the
// original text and carries line directives, so that stack frames name the
// user's own files and lines. Channels keep their Go types, and only the
// operations on them change; names such as sync.Mutex are redirected to
// stand-ins.
package translate

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/viewfront/viewfront/internal/sharing"
)

// Source is a parsed file and its text.
type Source struct {
	Syntax *ast.File
	Text   []byte
}

// Package is the input of a translation.
type Package struct {
	Fset  *token.FileSet
	Types *types.Package
	Info  *types.Info
	Files []Source
	Path  string // the import path that the translation will have
	Name  string // and its package name
}

func (p Package) syntax() (files []*ast.File) {
	for _, source := range p.Files {
		files = append(files, source.Syntax)
	}
	return files
}

// Environment describes the program round the package.
type Environment struct {
	Module   string                       // Viewfront's module path
	Runtime  string                       // the import path of package rt; stand-ins are under its std/
	Standard func(path string) bool       // whether a package belongs to the standard library
	StandIn  func(path, name string) bool // whether the runtime replaces a standard name
}

// Translate returns the new text of each file, in order, and one more file
// that registers the package's initialisation with the runtime.
func Translate(p Package, env Environment) (files []string, registration string) {
	t := &translation{Package: p, env: env, tracked: sharing.Locals(p.Info, p.syntax()), borrows: map[string]bool{}, initializers: map[ast.Expr]string{}}
	for _, imported := range p.Types.Imports() {
		t.weak = t.weak || imported.Path() == env.Module+"/vmem"
	}
	for _, source := range p.Files {
		f := &file{
			translation: t,
			Source:      source,
			lines:       p.Fset.File(source.Syntax.Package),
			added:       map[string]string{},
			used:        map[types.Object]bool{},
			dotted:      map[*types.Package]bool{},
			called:      map[ast.Expr]bool{},
			bound:       map[ast.Expr]string{},
		}
		files = append(files, f.translate())
	}
	return files, t.registration()
}

// translation is the state that a package's files share.
type translation struct {
	Package
	env     Environment
	tracked map[*types.Var]bool                 // the local variables that another goroutine could reach
	weak    bool                                // the package uses vmem
	uses    map[types.Object][]inspector.Cursor // made when first needed
	serial  int

	globals      []string // variables to zero before each execution
	initializers map[ast.Expr]string
	inits        []string
	sendsSignals bool // some statement may send on a chan struct{}
	usesFlags    bool
	borrows      map[string]bool // the packages whose variables it names
}

// prefix starts every name that the translation introduces.
const prefix = "_vf"

// ran is the variable that every function of a package sets.
const ran = prefix + "_ran"

// fresh returns an identifier that nothing else in the package has.
func (t *translation) fresh(hint string) string {
	t.serial++
	return fmt.Sprintf("%s_%s%d", prefix, hint, t.serial)
}

func (t *translation) registration() string {
	var b strings.Builder
	fmt.Fprintf(&b, "package %s\n\nimport %s %q\n\nvar %s bool\n\nfunc init() {\n", t.Name, prefix, t.env.Runtime, ran)
	var imports []string
	for _, imported := range t.Types.Imports() {
		imports = append(imports, imported.Path())
	}
	slices.Sort(imports)
	fmt.Fprintf(&b, "%s.Register(%[1]s.Package{\nPath: %q,\nImports: %#v,\nBorrows: %#v,\nRan: &%s,\n",
		prefix, t.Types.Path(), imports, slices.Sorted(maps.Keys(t.borrows)), ran)
	fmt.Fprintf(&b, "Built: %q,\nOverrides: %#v,\n", t.Path, t.overrides())
	fmt.Fprintf(&b, "SendsSignals: %t,\nUsesFlags: %t,\nZero: func() {\n", t.sendsSignals, t.usesFlags)
	for _, name := range t.globals {
		fmt.Fprintf(&b, "%s.Zero(&%s)\n", prefix, name)
	}
	b.WriteString("},\nInit: []func(){\n")
	for _, init := range t.Info.InitOrder {
		if name, ok := t.initializers[init.Rhs]; ok {
			b.WriteString(name + ",\n")
		}
	}
	for _, name := range t.inits {
		b.WriteString(name + ",\n")
	}
	b.WriteString("},\n})\n}\n")
	return b.String()
}

// overrides names the methods that may hide those of an embedded field.
func (t *translation) overrides() (names []string) {
	for _, name := range t.Types.Scope().Names() {
		object, _ := t.Types.Scope().Lookup(name).(*types.TypeName)
		if object == nil || object.IsAlias() {
			continue
		}
		s, _ := object.Type().Underlying().(*types.Struct)
		if s != nil && slices.ContainsFunc(slices.Collect(s.Fields()), (*types.Var).Embedded) {
			for method := range object.Type().(*types.Named).Methods() {
				names = append(names, shortName(method))
			}
		}
	}
	return names
}
