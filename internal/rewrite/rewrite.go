// Package rewrite builds test binaries in which ordinary Go runs on the simulator.
//
// It translates a package, its tests and all that they import apart from the
// standard library. Each translation becomes a small module in a cache, and a
// go.work file joins them to the runtime. So the user's tree is only read, and
// it makes no difference whether a dependency came from the module cache, a
// vendor folder or a workspace.
package rewrite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/viewfront/viewfront/internal/driver"
)

// Build returns test binaries for the packages that match the patterns and have
// a selected test. If only some of them build, it returns those with an error.
func Build(ctx context.Context, spec driver.BuildSpec, patterns []string, o driver.Options) ([]driver.Package, error) {
	b, err := newBuilder(ctx, spec)
	if err != nil {
		return nil, err
	}
	suites, listErr := b.list(ctx, patterns)
	suites = slices.DeleteFunc(suites, func(s *suite) bool {
		return !slices.ContainsFunc(s.tests, func(t test) bool { return o.Selects(t.name) })
	})
	stale := slices.DeleteFunc(slices.Clone(suites), func(s *suite) bool { return b.cache.has(s.key) })
	if len(stale) > 0 {
		b.cache.trim()
		if err := b.compileAll(ctx, stale, patterns); err != nil {
			return nil, err
		}
	}

	var built []driver.Package
	errs := []error{listErr}
	for _, s := range suites {
		if errs = append(errs, s.err); s.err != nil {
			continue
		}
		p := driver.Package{ImportPath: s.path, Dir: s.dir, Binary: filepath.Join(b.cache.path(s.key), binaryName), Guarded: true}
		for _, t := range s.tests {
			p.Tests = append(p.Tests, driver.Test{Name: t.name})
		}
		built = append(built, p)
	}
	return built, errors.Join(errs...)
}

// binaryName has the suffix that Windows needs and other systems ignore.
const binaryName = "test.exe"

// compileAll puts the suites' binaries in the cache, or sets their errors.
func (b *builder) compileAll(ctx context.Context, suites []*suite, patterns []string) error {
	w, err := b.newWorkshop(ctx, suites, patterns)
	if err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range suites {
		var workspace string
		if workspace, s.err = w.workspace(s); s.err != nil {
			continue
		}
		group.Go(func() error {
			s.err = b.compile(ctx, s, workspace)
			return ctx.Err()
		})
		if i == 0 {
			_ = group.Wait() // the others reuse its compiled runtime; an error comes again below
		}
	}
	return group.Wait()
}

func (b *builder) compile(ctx context.Context, s *suite, workspace string) error {
	spec := b.spec
	spec.Dir = workspace
	spec.Env = slices.Concat(spec.Env, []string{
		"GOWORK=" + filepath.Join(workspace, "go.work"),
		"GOFLAGS=-buildvcs=false", // the user's -mod and -modfile are for the user's module
		"GO111MODULE=on",
	})
	built, err := driver.Build(ctx, spec, []driver.Package{{ImportPath: s.mainPath()}})
	if err != nil {
		return fmt.Errorf("%s cannot be simulated, because its translation does not compile:\n%w", s.path, err)
	}
	binary, err := os.ReadFile(built[0].Binary)
	if err != nil {
		return err
	}
	return b.cache.put(s.key, tree{binaryName: string(binary)})
}
