package survey

import (
	"cmp"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"go/version"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// file is a source file of the user's, with its types.
type file struct {
	path   string
	source []byte
	syntax *ast.File
	fset   *token.FileSet
	info   *types.Info
	pkg    *listed
}

func (f *file) isTest() bool { return strings.HasSuffix(f.path, "_test.go") }

// typeCheck returns each of the user's files that the roots' tests are built from, once.
func (l *listing) typeCheck(roots []string) ([]*file, error) {
	var files []*file
	seen := map[string]bool{}
	for _, root := range roots {
		// A package's test variant sorts after it, and has all its files.
		for _, id := range slices.Backward(l.byID[root+".test"].Deps) {
			p := l.byID[id]
			if p == nil || !p.editable() {
				continue
			}
			wanted := func(path string) bool {
				return !seen[path] && (!machinery(plainPath(id)) || strings.HasSuffix(path, "_test.go"))
			}
			var paths []string
			for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
				paths = append(paths, filepath.Join(p.Dir, name))
			}
			if !slices.ContainsFunc(paths, wanted) {
				continue
			}
			checked, err := l.typeCheckPackage(p, paths)
			if err != nil {
				return nil, err
			}
			for _, f := range checked {
				if wanted(f.path) {
					seen[f.path] = true
					files = append(files, f)
				}
			}
		}
	}
	return files, nil
}

func (l *listing) typeCheckPackage(p *listed, paths []string) ([]*file, error) {
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{},
		Defs:  map[*ast.Ident]types.Object{},
		Uses:  map[*ast.Ident]types.Object{},
	}
	var files []*file
	var syntax []*ast.File
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		parsed, _ := parser.ParseFile(l.fset, path, source, parser.ParseComments|parser.SkipObjectResolution|parser.AllErrors)
		files = append(files, &file{path, source, parsed, l.fset, info, p})
		syntax = append(syntax, parsed)
	}
	l.check(p, syntax, info)
	return files, nil
}

// check ignores errors. The compiler has accepted the code, and may know a newer Go than this program does.
func (l *listing) check(p *listed, syntax []*ast.File, info *types.Info) *types.Package {
	config := types.Config{IgnoreFuncBodies: info == nil, FakeImportC: true, Error: func(error) {}, Importer: sourceImporter{l, p}}
	if l.readsCompiled() {
		config.Importer = importer.ForCompiler(l.fset, "gc", func(path string) (io.ReadCloser, error) {
			if dep := l.byID[cmp.Or(p.ImportMap[path], path)]; dep != nil {
				return os.Open(dep.Export)
			}
			return nil, os.ErrNotExist
		})
	}
	checked, _ := config.Check(plainPath(p.ImportPath), l.fset, syntax, info)
	return checked
}

// readsCompiled reports whether this program can read compiled packages, as it cannot those of a newer Go.
func (l *listing) readsCompiled() bool {
	own, _, _ := strings.Cut(runtime.Version(), " ")
	return version.Compare(version.Lang(l.goVersion), version.Lang(own)) <= 0
}

// A sourceImporter does without compiled packages, and takes a second longer.
type sourceImporter struct {
	*listing
	from *listed
}

func (i sourceImporter) Import(path string) (*types.Package, error) {
	p := i.byID[cmp.Or(i.from.ImportMap[path], path)]
	switch {
	case path == "unsafe":
		return types.Unsafe, nil
	case p == nil, i.from.Standard && (path == "runtime" || path == "syscall" || strings.Contains(path, "internal")): // much to read, and of no use here
		return nil, os.ErrNotExist
	case p.types == nil:
		var syntax []*ast.File
		for _, name := range p.GoFiles {
			if parsed, _ := parser.ParseFile(i.fset, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution|parser.AllErrors); parsed != nil {
				syntax = append(syntax, parsed)
			}
		}
		p.types = i.check(p, syntax, nil)
	}
	return p.types, nil
}
