package survey

import (
	"cmp"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
)

// usage records which package-level names mention which. It errs towards too
// many: a type stands for all its methods, and that covers interface calls.
type usage struct {
	listing   *listing
	files     []*file
	declared  map[string]bool
	mentioned map[string][]string // from a name to the declarations that mention it
	stressing map[string]bool     // names that can lead to a search
	stateful  map[string]bool     // names that can lead to one that must not be split
	tallying  map[string]bool     // and to one whose bodies' writes must last
}

// startup stands for a package's init functions and TestMain. Any test can
// depend on what they set up.
const startup = "init"

func newUsage(l *listing, files []*file) *usage {
	u := &usage{listing: l, files: files, declared: map[string]bool{}, mentioned: map[string][]string{}}
	u.eachDeclaration(func(f *file, name string, node ast.Node) {
		u.declared[name] = true
		ast.Inspect(node, func(n ast.Node) bool {
			if used := f.nameUsed(n); used != "" {
				u.mentioned[used] = append(u.mentioned[used], name)
			}
			return true
		})
	})
	var entries []string
	for name := range u.mentioned {
		if u.isEntry(name) {
			entries = append(entries, name)
		}
	}
	u.stressing = u.leadingTo(entries)

	var stateful, tallying []string
	u.eachDeclaration(func(f *file, name string, node ast.Node) {
		switch {
		case !u.stressing[name]:
		case keepsTally(f, node):
			tallying = append(tallying, name)
		case u.searchesInMapOrder(f, node):
			stateful = append(stateful, name)
		}
	})
	u.stateful, u.tallying = u.leadingTo(slices.Concat(stateful, tallying)), u.leadingTo(tallying)
	return u
}

// isEntry reports whether name is beyond the user's source and may start a search.
func (u *usage) isEntry(name string) bool {
	path, _, _ := strings.Cut(name, " ")
	p := u.listing.byID[path]
	return p != nil && p.usesStress() && !u.declared[name] && name != stressPackage+" Deep" && name != stressPackage+" Simulated"
}

func (u *usage) leadingTo(names []string) map[string]bool {
	found := map[string]bool{}
	for len(names) > 0 {
		name := names[len(names)-1]
		names = names[:len(names)-1]
		if !found[name] {
			found[name] = true
			names = append(names, u.mentioned[name]...)
		}
	}
	return found
}

func (u *usage) eachDeclaration(visit func(f *file, name string, node ast.Node)) {
	for _, f := range u.files {
		declare := func(id *ast.Ident, node ast.Node) {
			name := nameOf(f.info.Defs[id])
			if name == "" || id.Name == "_" || id.Name == "init" || id.Name == "TestMain" {
				name = plainPath(f.pkg.ImportPath) + " " + startup
			}
			visit(f, name, node)
		}
		for _, decl := range f.syntax.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				declare(decl.Name, decl)
			case *ast.GenDecl:
				for _, spec := range decl.Specs {
					switch spec := spec.(type) {
					case *ast.TypeSpec:
						declare(spec.Name, spec)
					case *ast.ValueSpec:
						for _, id := range spec.Names {
							declare(id, spec)
						}
					}
				}
			}
		}
	}
}

// nameUsed returns the package-level name that n mentions, or "".
func (f *file) nameUsed(n ast.Node) string {
	if id, ok := n.(*ast.Ident); ok {
		return nameOf(f.info.Uses[id])
	}
	return ""
}

// nameOf returns "path Name" for a package-level object, its type's name for a
// method, and otherwise "". Names, unlike objects, agree between packages.
func nameOf(obj types.Object) string {
	if fn, ok := obj.(*types.Func); ok && fn.Signature().Recv() != nil {
		named := namedType(fn.Signature().Recv().Type())
		if named == nil {
			return ""
		}
		obj = named.Obj()
	}
	if obj == nil || obj.Pkg() == nil || obj.Parent() != obj.Pkg().Scope() {
		return ""
	}
	return obj.Pkg().Path() + " " + obj.Name()
}

// namedType returns the named type that t is or points to, or nil.
func namedType(t types.Type) *types.Named {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named
}

var testName = regexp.MustCompile(`^(Test|Fuzz)($|\P{Ll})`)

// tests returns the package's tests that may start a search, in source order.
func (u *usage) tests(root string) []driver.Test {
	var files []*file
	for _, f := range u.files {
		if f.isTest() && f.pkg.ForTest == root {
			files = append(files, f)
		}
	}
	slices.SortFunc(files, func(a, b *file) int { return cmp.Compare(a.path, b.path) })
	atStartup := func(set map[string]bool) bool {
		return slices.ContainsFunc(u.listing.byID[root+".test"].Deps, func(id string) bool { return set[plainPath(id)+" "+startup] })
	}
	all, allWhole, allTally := atStartup(u.stressing), atStartup(u.stateful), atStartup(u.tallying)

	var tests []driver.Test
	for _, f := range files {
		for _, decl := range f.syntax.Decls {
			fn, ok := decl.(*ast.FuncDecl)
			if !ok || !isTestFunction(fn) {
				continue
			}
			name := nameOf(f.info.Defs[fn.Name])
			if !all && !u.stressing[name] {
				continue
			}
			// The internal and the external tests may both have this name.
			i := slices.IndexFunc(tests, func(t driver.Test) bool { return t.Name == fn.Name.Name })
			if i < 0 {
				i, tests = len(tests), append(tests, driver.Test{Name: fn.Name.Name, Stresses: true})
			}
			tests[i].Whole = tests[i].Whole || allWhole || u.stateful[name]
			tests[i].Tallies = tests[i].Tallies || allTally || u.tallying[name]
		}
	}
	return tests
}
