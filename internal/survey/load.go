package survey

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
)

// listed is a package as "go list" describes it.
type listed struct {
	ImportPath                string // with a suffix such as " [p.test]" if it is compiled for a test
	Dir, ForTest, Export      string
	Standard, DepOnly         bool
	GoFiles, CgoFiles         []string
	SFiles, IgnoredGoFiles    []string
	TestGoFiles, XTestGoFiles []string
	Imports, Deps             []string
	ImportMap                 map[string]string
	Module                    *struct {
		Main                 bool
		Dir                  string
		Path, Version, GoMod string
		Replace              *struct{ Version string }
	}
	Error      *listError
	DepsErrors []*listError

	types *types.Package // once it has been imported
}

type listError struct{ Pos, Err string }

func (e *listError) Error() string {
	return strings.TrimSpace(strings.TrimPrefix(e.Pos+": "+e.Err, ": "))
}

// plainPath returns an import path without its test suffix.
func plainPath(id string) string {
	path, _, _ := strings.Cut(id, " [")
	return path
}

func (p *listed) usesStress() bool {
	return p.ImportPath == stressPackage || slices.ContainsFunc(p.Deps, func(id string) bool { return plainPath(id) == stressPackage })
}

// editable reports whether the package is the user's own, and not in the
// standard library, the module cache or a vendor directory.
func (p *listed) editable() bool {
	m := p.Module
	return m != nil && (m.Main || m.Replace != nil && m.Replace.Version == "" && m.Dir != "" && strings.HasPrefix(p.Dir, m.Dir))
}

// machinery reports whether a package is part of the checker itself, whose own
// use of goroutines and sync is no concern of the simulation.
func machinery(path string) bool {
	rest, ours := strings.CutPrefix(path, module+"/")
	top, _, _ := strings.Cut(rest, "/")
	return ours && (top == "vmem" || top == "stress" || top == "internal" && rest != "internal/wait") // wait is part of the structures
}

// listing is some packages with their tests and everything that those import.
type listing struct {
	packages  []*listed
	byID      map[string]*listed
	fset      *token.FileSet
	goVersion string // that has compiled them
}

func list(ctx context.Context, spec driver.BuildSpec, patterns []string, flags ...string) (*listing, error) {
	const fields = "ImportPath,Dir,ForTest,Export,Standard,DepOnly,GoFiles,CgoFiles,SFiles,IgnoredGoFiles,TestGoFiles,XTestGoFiles,Imports,Deps,ImportMap,Module,Error,DepsErrors"
	args := slices.Concat([]string{"list", "-e", "-deps", "-test", "-json=" + fields}, flags, spec.Flags, []string{"--"}, patterns)
	out, err := spec.Go(ctx, args...)
	if err != nil {
		return nil, err
	}
	l := &listing{byID: map[string]*listed{}, fset: token.NewFileSet(), goVersion: spec.GoVersion}
	for d := json.NewDecoder(bytes.NewReader(out)); d.More(); {
		p := new(listed)
		if err := d.Decode(p); err != nil {
			return nil, fmt.Errorf("reading the output of go list: %w", err)
		}
		l.packages = append(l.packages, p)
		l.byID[p.ImportPath] = p
	}
	if l.byID["command-line-arguments"] != nil {
		return nil, errors.New("name packages, such as ./... or ./queue, and not files")
	}
	return l, nil
}

func (l *listing) linksStress(root string) bool { return l.byID[root+".test"].usesStress() }

// tested returns the sound packages, of those asked for, that have tests. The error
// describes those that are not sound.
func (l *listing) tested() (roots []string, broken error) {
	var complaints []string
	for _, p := range l.packages {
		main := l.byID[p.ImportPath+".test"]
		isMain := strings.HasSuffix(p.ImportPath, ".test") && l.byID[strings.TrimSuffix(p.ImportPath, ".test")] != nil
		// The harness's own tests are about how it behaves without the command.
		if p.DepOnly || p.ForTest != "" || isMain || p.ImportPath == harnessPackage {
			continue
		}
		errs := []*listError{p.Error}
		if main != nil {
			errs = append(append(errs, main.Error), main.DepsErrors...)
			for _, id := range main.Deps {
				if dep := l.byID[id]; dep != nil {
					errs = append(errs, dep.Error)
				}
			}
		}
		errs = slices.DeleteFunc(errs, func(e *listError) bool { return e == nil })
		for _, e := range errs {
			if !slices.Contains(complaints, e.Error()) {
				complaints = append(complaints, e.Error())
			}
		}
		if len(errs) == 0 && main != nil {
			roots = append(roots, p.ImportPath)
		}
	}
	slices.Sort(roots)
	if len(complaints) > 0 {
		broken = errors.New(strings.Join(complaints, "\n"))
	}
	return roots, broken
}
