// Package unseen finds the code outside the standard library that the compiler does not
// instrument: cgo, assembly, functions marked go:norace, and links into the runtime.
//
// Where an overlay may replace the files, it makes such code visible, or has it refused
// when it is called. The go command allows none in the module cache, so there it names
// the functions that a test binary must not have.
package unseen

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Package is a package's files, as the go command has chosen them with cgo off.
type Package struct {
	ImportPath, Dir                 string
	GoFiles, SFiles, IgnoredGoFiles []string
	// Fixed says that it is in the module cache.
	Fixed bool
}

// Finding is something that cannot be simulated.
type Finding struct {
	// Symbol is the function at fault, or empty if importing the package is enough.
	Symbol string
	Reason string
}

// In reports whether a test binary has the function.
func (f Finding) In(binary []byte) bool {
	const instance = `\[[^\x00]*\]`
	pattern := strings.ReplaceAll(regexp.QuoteMeta(f.Symbol), regexp.QuoteMeta("[...]"), instance)
	return regexp.MustCompile(pattern + `(` + instance + `)?(\.abi0)?\x00`).Match(binary)
}

func reason(cause string, at token.Position, detail string) string {
	return fmt.Sprintf("%s cannot be simulated at %s:%d\n%s", cause, at.Filename, at.Line, detail)
}

// Cgo returns the reason to refuse a package that would use cgo in the given context, or "".
func (p Package) Cgo(context build.Context) string {
	context.CgoEnabled = true
	for _, name := range p.IgnoredGoFiles {
		if matches, _ := context.MatchFile(p.Dir, name); !matches {
			continue
		}
		positions := token.NewFileSet()
		syntax, _ := parser.ParseFile(positions, filepath.Join(p.Dir, name), nil, parser.ImportsOnly)
		if syntax == nil {
			continue
		}
		for _, spec := range syntax.Imports {
			if spec.Path.Value == `"C"` {
				return reason("cgo", positions.Position(spec.Pos()), "If "+p.ImportPath+" also works without it, set CGO_ENABLED=0 to test that variant.")
			}
		}
	}
	return ""
}

// Scan adds the new texts of a package's files to overlay, and returns what they cannot mend.
func (p Package) Scan(overlay map[string][]byte) ([]Finding, error) {
	code, err := readAssembly(p.Dir, p.SFiles)
	if err != nil {
		return nil, err
	}
	var files []*file
	for _, name := range p.GoFiles {
		f := &file{path: filepath.Join(p.Dir, name), positions: token.NewFileSet()}
		if f.text, err = os.ReadFile(f.path); err != nil {
			return nil, err
		}
		if len(p.SFiles) > 0 || bytes.Contains(f.text, []byte(noRace)) || bytes.Contains(f.text, []byte(linkName)) {
			// The compiler will complain of what does not parse.
			f.syntax, _ = parser.ParseFile(f.positions, f.path, f.text, parser.ParseComments|parser.SkipObjectResolution|parser.AllErrors)
			files = append(files, f)
		}
	}
	if p.Fixed {
		return p.findings(files, code), nil
	}
	variables := variablesOf(files)
	for _, f := range files {
		if f.mend(code, variables); len(f.edits) > 0 {
			overlay[f.path] = f.edited()
		}
	}
	code.rename(overlay)
	return nil, nil
}

func (p Package) findings(files []*file, code *assembly) (found []Finding) {
	folder, last := filepath.Split(p.ImportPath)
	prefix := folder + strings.ReplaceAll(last, ".", "%2e") + "."
	for _, f := range files {
		for _, d := range f.functions() {
			at := f.positions.Position(d.Pos())
			switch r, link := code.routines[d.Name.Name], f.linkOf(d); {
			case d.Body != nil && len(f.pragmasBefore(d, noRace)) > 0:
				found = append(found, Finding{prefix + symbolOf(d), reason("a dependency's function marked go:norace", at, symbolOf(d))})
			case d.Body == nil && r != nil && r.shares != "":
				found = append(found, Finding{prefix + d.Name.Name, reason(sharingAssembly, at, r.shares)})
			case link != nil && synchronises.MatchString(link.target):
				found = append(found, Finding{"", reason(hidingLink, at, link.target)})
			}
		}
	}
	return found
}

func symbolOf(d *ast.FuncDecl) string {
	if d.Recv == nil || len(d.Recv.List) == 0 {
		return d.Name.Name
	}
	receiver, format := d.Recv.List[0].Type, "%s.%s"
	if star, ok := receiver.(*ast.StarExpr); ok {
		receiver, format = star.X, "(*%s).%s"
	}
	switch generic := receiver.(type) {
	case *ast.IndexExpr:
		return fmt.Sprintf(format, fmt.Sprint(generic.X, "[...]"), d.Name)
	case *ast.IndexListExpr:
		return fmt.Sprintf(format, fmt.Sprint(generic.X, "[...]"), d.Name)
	}
	return fmt.Sprintf(format, receiver, d.Name)
}

func variablesOf(files []*file) (names []string) {
	for _, f := range files {
		for _, declaration := range f.syntax.Decls {
			if d, ok := declaration.(*ast.GenDecl); ok && d.Tok == token.VAR {
				for _, spec := range d.Specs {
					for _, name := range spec.(*ast.ValueSpec).Names {
						names = append(names, name.Name)
					}
				}
			}
		}
	}
	slices.Sort(names)
	return names
}
