// Package survey finds the tests of some packages, and reads their source to tell which
// use stress.
package survey

import (
	"context"
	"errors"
	"slices"

	"github.com/viewfront/viewfront/internal/driver"
)

const (
	module         = "github.com/viewfront/viewfront"
	harnessPackage = module + "/internal/harness"
	stressPackage  = module + "/stress"
)

// Selection says which tests to find.
type Selection uint8

// The selections.
const (
	StressTests Selection = iota // those that may call stress.Run
	AllTests
)

// Survey is what the source of some packages says about their tests.
type Survey struct {
	Packages []driver.Package // those with tests of the selection
	spec     driver.BuildSpec
	files    []*file
}

// Take surveys the packages that match the patterns. spec must set the tag vmem.
// If some packages are broken, it returns the survey of the rest with an error.
func Take(ctx context.Context, spec driver.BuildSpec, patterns []string, selection Selection) (Survey, error) {
	spec, err := spec.WithHooks(ctx)
	if err != nil {
		return Survey{}, err
	}
	all, err := list(ctx, spec, patterns)
	if err != nil {
		return Survey{}, err
	}
	var s Survey
	if s.Packages, err = all.takeCgo(spec, selection); err != nil {
		return s, err
	}
	if s.spec, err = all.mend(ctx, spec); err != nil {
		return Survey{}, err
	}
	tested, broken := all.tested()
	stressing, err := s.findStressTests(ctx, slices.DeleteFunc(slices.Clone(tested), func(root string) bool { return !all.linksStress(root) }))
	errs := []error{broken, err}
	for _, root := range tested {
		tests, surveyed := stressing[root]
		if selection == AllTests && (surveyed || !all.linksStress(root)) {
			tests, err = all.byID[root].withOrdinaryTests(tests)
			errs = append(errs, err)
		}
		if len(tests) > 0 {
			s.Packages = append(s.Packages, driver.Package{ImportPath: root, Dir: all.byID[root].Dir, Tests: tests})
		}
	}
	return s, errors.Join(errs...)
}

// findStressTests returns the stress tests of each of the packages that compiles.
func (s *Survey) findStressTests(ctx context.Context, roots []string) (map[string][]driver.Test, error) {
	if len(roots) == 0 {
		return nil, nil
	}
	// Only now compile, so that the other packages cost nothing. The build will use the results.
	all, err := list(ctx, s.spec, roots, "-export")
	if err != nil {
		return nil, err
	}
	roots, uncompiled := all.tested()
	if s.files, err = all.typeCheck(roots); err != nil {
		return nil, errors.Join(uncompiled, err)
	}
	tests, uses := map[string][]driver.Test{}, newUsage(all, s.files)
	for _, root := range roots {
		tests[root] = uses.tests(root)
	}
	return tests, uncompiled
}

// Build compiles the packages that have tests that o selects.
func (s Survey) Build(ctx context.Context, o driver.Options) ([]driver.Package, error) {
	selected := slices.DeleteFunc(slices.Clone(s.Packages), func(p driver.Package) bool {
		return !slices.ContainsFunc(p.Tests, func(t driver.Test) bool { return o.Selects(t.Name) })
	})
	selected, refused := splitRefused(selected)
	if len(selected) == 0 {
		return refused, nil
	}
	built, err := driver.Build(ctx, s.spec, selected)
	return append(built, refused...), err
}
