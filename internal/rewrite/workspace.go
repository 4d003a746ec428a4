package rewrite

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/viewfront/viewfront/internal/rewrite/translate"
)

// workshop turns type-checked packages into modules in the cache.
type workshop struct {
	*builder
	loaded        []*packages.Package
	texts         sync.Map // from *ast.File to the text that was parsed
	env           translate.Environment
	runtimeModule string
	modules       map[*packages.Package]string
}

func (b *builder) newWorkshop(ctx context.Context, suites []*suite, patterns []string) (*workshop, error) {
	w := &workshop{builder: b, modules: map[*packages.Package]string{}}
	replaced, err := standIns(b.runtime)
	if err != nil {
		return nil, err
	}
	if w.runtimeModule, err = b.cache.add(b.runtime); err != nil {
		return nil, err
	}
	if suites[0].path != "command-line-arguments" { // which only its files can name
		patterns = nil
		for _, s := range suites {
			patterns = append(patterns, s.path)
		}
	}
	config := b.config(ctx, packages.LoadAllSyntax)
	config.ParseFile = w.parse
	if w.loaded, err = packages.Load(config, patterns...); err != nil {
		return nil, err
	}
	standard := map[string]bool{}
	for p := range packages.Postorder(w.loaded) {
		standard[p.PkgPath] = b.isStandard(p)
	}
	w.env = translate.Environment{
		Module:   module,
		Runtime:  runtimePath,
		Standard: func(path string) bool { return standard[path] },
		StandIn:  func(path, name string) bool { return replaced[path+"."+name] },
	}
	return w, nil
}

func (w *workshop) parse(fset *token.FileSet, name string, text []byte) (*ast.File, error) {
	file, err := parser.ParseFile(fset, name, text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil || !w.inGOROOT(name) {
		w.texts.Store(file, text)
		return file, err
	}
	// Only the declarations of the standard library matter, and its errors are ignored.
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			fn.Body = nil
		}
	}
	return file, nil
}

// workspace returns a folder whose go.work holds the suite's whole program.
func (w *workshop) workspace(s *suite) (string, error) {
	variants := testVariants(w.loaded, s.path)
	all, err := w.closure(variants)
	if err != nil {
		return "", err
	}
	newest, weak := runtimeVersion, false
	uses := fmt.Sprintf("use .\nuse %q\n", w.runtimeModule)
	for _, p := range all {
		dir, err := w.module(s, p)
		if err != nil {
			return "", err
		}
		uses += fmt.Sprintf("use %q\n", dir)
		weak = weak || under(p.PkgPath, "vmem")
		if v := languageVersion(p); version.Compare("go"+v, "go"+newest) > 0 {
			newest = v
		}
	}
	return w.cache.add(tree{
		"go.work":      fmt.Sprintf("go %s\ngodebug default=%s\n%s", newest, s.version, uses),
		"go.mod":       goMod(s.mainPath(), runtimeVersion),
		"main_test.go": s.mainFile(variants, weak),
	})
}

func goMod(path, version string) string { return fmt.Sprintf("module %q\n\ngo %s\n", path, version) }

// mainFile returns real tests, each of which searches the translated test of the same name.
func (s *suite) mainFile(variants []*packages.Package, weak bool) string {
	owner := map[bool]string{false: "internal", true: "external"}
	named := slices.Clone(s.tests)
	testMain := "nil"
	if s.testMain != nil {
		named, testMain = append(named, *s.testMain), owner[s.testMain.external]+".TestMain"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "package main\n\nimport \"testing\"\nimport simulated %q\n", runtimePath+"/std/testing")
	for _, p := range variants {
		external, name := p.PkgPath != s.path, "_"
		if slices.ContainsFunc(named, func(t test) bool { return t.external == external }) {
			name = owner[external]
		}
		fmt.Fprintf(&b, "import %s %q\n", name, s.pathOf(p))
	}
	fmt.Fprintf(&b, "\nvar suite = simulated.Suite{Main: %s, Weak: %t, StaleTimers: %t}\n\n",
		testMain, weak, version.Compare(s.version, "go1.23") < 0)
	for _, t := range s.tests {
		fmt.Fprintf(&b, "func %s(t *testing.T) { suite.Search(t, %s.%[1]s) }\n", t.name, owner[t.external])
	}
	return b.String()
}

// module returns the folder of a module that holds only the translation of p.
func (w *workshop) module(s *suite, p *packages.Package) (dir string, err error) {
	if dir, ok := w.modules[p]; ok {
		return dir, nil
	}
	path, copied := s.pathOf(p), p.EmbedFiles
	files := tree{}
	if isNative(path) {
		copied = slices.Concat(copied, p.GoFiles, p.OtherFiles)
	} else if files, err = w.translate(p, path); err != nil {
		return "", err
	}
	for _, name := range copied {
		content, err := os.ReadFile(name)
		if err != nil {
			return "", err
		}
		relative, err := filepath.Rel(p.Dir, name)
		if err != nil {
			return "", err
		}
		files[filepath.ToSlash(relative)] = string(content)
	}
	files["go.mod"] = goMod(path, languageVersion(p))
	if dir, err = w.cache.add(files); err == nil {
		w.modules[p] = dir
	}
	return dir, err
}

func (w *workshop) translate(p *packages.Package, path string) (files tree, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("%s cannot be simulated, because of a fault in the rewriter: %v", p.PkgPath, value)
		}
	}()
	input := translate.Package{Fset: p.Fset, Types: p.Types, Info: p.TypesInfo, Path: path, Name: p.Name}
	if p.Name == "main" {
		input.Name = "main_" // which can be imported
	}
	for _, file := range p.Syntax {
		text, _ := w.texts.Load(file)
		input.Files = append(input.Files, translate.Source{Syntax: file, Text: text.([]byte)})
	}
	texts, registration := translate.Translate(input, w.env)
	files = tree{"registration.viewfront.go": registration}
	for i, text := range texts {
		files[fmt.Sprintf("%04d.viewfront.go", i)] = text
	}
	return files, nil
}
