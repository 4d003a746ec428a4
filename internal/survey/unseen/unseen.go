// Package unseen finds the code outside the standard library that the compiler does not
// instrument: cgo, assembly, functions marked go:norace, and links into the runtime.
//
// It rewrites their files so that such code is seen, or is refused when it is called.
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
	"slices"
)

// Package is a package's files, as the go command has chosen them with cgo off.
type Package struct {
	ImportPath, Dir                 string
	GoFiles, SFiles, IgnoredGoFiles []string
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
				at := positions.Position(spec.Pos())
				return fmt.Sprintf("cgo cannot be simulated at %s:%d\nIf %s also works without it, set CGO_ENABLED=0 to test that variant.", at.Filename, at.Line, p.ImportPath)
			}
		}
	}
	return ""
}

// Mend returns the new texts of a package's files, by their paths.
func (p Package) Mend() (map[string][]byte, error) {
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
	overlay, variables := map[string][]byte{}, variablesOf(files)
	for _, f := range files {
		if f.mend(code, variables); len(f.edits) > 0 {
			overlay[f.path] = f.edited()
		}
	}
	code.rename(overlay)
	return overlay, nil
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
