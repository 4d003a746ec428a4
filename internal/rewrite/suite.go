package rewrite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/tools/go/packages"

	"github.com/viewfront/viewfront/internal/driver"
)

// builder is what all the packages of one command have in common.
type builder struct {
	spec    driver.BuildSpec
	cache   cache
	runtime tree
	goroot  string
	salt    string // all that a binary depends on, apart from the user's files
}

func newBuilder(ctx context.Context, spec driver.BuildSpec) (*builder, error) {
	env, err := spec.Go(ctx, "env", "GOROOT", "GOVERSION", "GOOS", "GOARCH", "GOAMD64", "GOEXPERIMENT", "CGO_ENABLED")
	if err != nil {
		return nil, err
	}
	b := &builder{spec: spec}
	b.goroot, _, _ = strings.Cut(string(env), "\n")
	if b.cache, err = openCache(); err != nil {
		return nil, err
	}
	b.runtime, b.salt, err = carried()
	b.salt += fmt.Sprint(string(env), spec.Flags)
	return b, err
}

func (b *builder) config(ctx context.Context, mode packages.LoadMode) *packages.Config {
	mode |= packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps |
		packages.NeedModule | packages.NeedEmbedFiles | packages.NeedForTest
	return &packages.Config{Context: ctx, Mode: mode, Dir: b.spec.Dir, Env: b.spec.Environ(), BuildFlags: b.spec.Flags, Tests: true}
}

func (b *builder) inGOROOT(path string) bool {
	return strings.HasPrefix(path, filepath.Join(b.goroot, "src")+string(filepath.Separator))
}

func (b *builder) isStandard(p *packages.Package) bool {
	return p.PkgPath == "unsafe" || p.Module == nil && b.inGOROOT(p.Dir)
}

// suite is a package with tests.
type suite struct {
	path, dir string
	version   string // the Go whose run-time defaults it gets, such as "go1.22"
	tests     []test
	testMain  *test
	key       string // of its binary in the cache
	err       error
}

// test is a top-level test function.
type test struct {
	name     string
	external bool // it is in the package whose name ends in _test
}

// mainPath is below the package, from where its internal packages may be imported.
func (s *suite) mainPath() string { return s.path + "/viewfront_main" }

// pathOf returns the import path of p's translation. Only external tests may
// have to move: to the go command they are no longer inside the package.
func (s *suite) pathOf(p *packages.Package) string {
	if p.ForTest != s.path || p.PkgPath != s.path+"_test" {
		return p.PkgPath
	}
	for path := range p.Imports {
		if strings.HasPrefix(path+"/", s.path+"/internal/") || strings.HasSuffix(s.path, "/internal") {
			return s.path + "/viewfront_test"
		}
	}
	return p.PkgPath
}

// testVariants returns the packages that hold the test files of path.
func testVariants(loaded []*packages.Package, path string) []*packages.Package {
	return slices.DeleteFunc(slices.Clone(loaded), func(p *packages.Package) bool {
		return p.ForTest != path || p.PkgPath != path && p.PkgPath != path+"_test"
	})
}

// list finds the suites, without type-checking anything.
func (b *builder) list(ctx context.Context, patterns []string) ([]*suite, error) {
	loaded, err := packages.Load(b.config(ctx, 0), patterns...)
	if len(loaded) == 0 { // the go command says why more plainly
		_, plain := b.spec.Go(ctx, slices.Concat([]string{"list"}, b.spec.Flags, patterns)...)
		return nil, cmp.Or(plain, err)
	}
	var suites []*suite
	var errs []error
	for _, p := range loaded {
		variants := testVariants(loaded, p.PkgPath)
		switch {
		case p.ForTest != "":
		case len(variants) == 0:
			errs = append(errs, errorsOf(p))
		case b.isStandard(p) || isNative(p.PkgPath):
			errs = append(errs, fmt.Errorf("%s is part of the standard library or the simulator, which are never rewritten", p.PkgPath))
		default:
			s := &suite{path: p.PkgPath, dir: p.Dir, version: defaultsVersion(p)}
			if err := errors.Join(s.findTests(variants), b.fingerprint(s, variants)); err != nil {
				errs = append(errs, err)
			} else {
				suites = append(suites, s)
			}
		}
	}
	slices.SortFunc(suites, func(a, b *suite) int { return strings.Compare(a.path, b.path) })
	return suites, errors.Join(errs...)
}

func errorsOf(p *packages.Package) error {
	var errs []error
	for _, e := range p.Errors {
		if e.Pos == "" {
			errs = append(errs, errors.New(e.Msg))
		} else {
			errs = append(errs, e)
		}
	}
	return errors.Join(errs...)
}

// closure returns the roots and all that they import, apart from the standard library.
func (b *builder) closure(roots []*packages.Package) ([]*packages.Package, error) {
	var all []*packages.Package
	var err error
	packages.Visit(roots, func(p *packages.Package) bool { return !b.isStandard(p) && !isCarried(p.PkgPath) }, func(p *packages.Package) {
		if !b.isStandard(p) && !isCarried(p.PkgPath) {
			all = append(all, p)
			err = cmp.Or(err, errorsOf(p)) // the later ones tend to follow from the first
		}
	})
	return all, err
}

// fingerprint sets the suite's key from every file that goes into its binary.
func (b *builder) fingerprint(s *suite, variants []*packages.Package) error {
	all, err := b.closure(variants)
	if err != nil {
		return err
	}
	inputs := tree{"": b.salt + s.path + s.version}
	for _, p := range all {
		inputs[p.ID] = languageVersion(p)
		for _, name := range slices.Concat(p.GoFiles, p.OtherFiles, p.EmbedFiles) {
			content, err := os.ReadFile(name)
			if err != nil {
				return err
			}
			inputs[name] = string(content)
		}
	}
	s.key = inputs.digest()
	return nil
}

// languageVersion returns the version at which to compile a package's
// translation. It needs generics, and 1.21 changes the meaning of no older code.
func languageVersion(p *packages.Package) string {
	switch {
	case p.Module == nil:
		return runtimeVersion
	case version.Compare("go"+p.Module.GoVersion, "go1.21") < 0:
		return "1.21"
	}
	return p.Module.GoVersion
}

// defaultsVersion applies the go command's rule for GODEBUG defaults.
func defaultsVersion(p *packages.Package) string {
	if p.Module != nil && version.Compare("go"+p.Module.GoVersion, "go1.21") < 0 {
		return "go1.20"
	}
	return version.Lang("go" + languageVersion(p))
}

func (s *suite) findTests(variants []*packages.Package) error {
	for _, p := range variants {
		for _, name := range p.GoFiles {
			if !strings.HasSuffix(name, "_test.go") {
				continue
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
			if err != nil {
				return err
			}
			for _, decl := range file.Decls {
				fn, ok := decl.(*ast.FuncDecl)
				if !ok || fn.Recv != nil || !isTestName(fn.Name.Name) {
					continue
				}
				t := test{name: fn.Name.Name, external: p.PkgPath != s.path}
				switch parameter := soleParameter(fn); {
				case t.name == "TestMain" && parameter == "M":
					s.testMain = &t
				case parameter == "T":
					s.tests = append(s.tests, t)
				default:
					return fmt.Errorf("%s: wrong signature for %s, must be: func %[2]s(t *testing.T)", name, t.name)
				}
			}
		}
	}
	return nil
}

func isTestName(name string) bool {
	rest, ok := strings.CutPrefix(name, "Test")
	first, _ := utf8.DecodeRuneInString(rest)
	return ok && !unicode.IsLower(first)
}

// soleParameter returns X if fn takes only a *X or a *p.X.
func soleParameter(fn *ast.FuncDecl) string {
	if fn.Type.Params.NumFields() != 1 || fn.Type.Results.NumFields() != 0 {
		return ""
	}
	if pointer, ok := fn.Type.Params.List[0].Type.(*ast.StarExpr); ok {
		switch t := pointer.X.(type) {
		case *ast.Ident:
			return t.Name
		case *ast.SelectorExpr:
			return t.Sel.Name
		}
	}
	return ""
}
