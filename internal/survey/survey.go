// Package survey reads the source of the packages given to "viewfront check".
// It finds the tests that use stress, guards the places where a body could
// synchronise behind the simulator's back, and checks ordinary memory for races.
package survey

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/viewfront/viewfront/internal/driver"
)

const (
	module         = "github.com/viewfront/viewfront"
	harnessPackage = module + "/internal/harness"
	stressPackage  = module + "/stress"
)

// Survey is what the source of some packages says about their stress tests.
type Survey struct {
	Packages []driver.Package // those with stress tests
	guarded  map[string][]byte
	listing  *listing
	files    []*file
}

// Take surveys the packages that match the patterns. spec must set the tag vmem.
// If some packages are broken, it returns the survey of the rest with an error.
func Take(ctx context.Context, spec driver.BuildSpec, patterns []string) (Survey, error) {
	all, err := list(ctx, spec, patterns)
	if err != nil {
		return Survey{}, err
	}
	roots, broken := all.usersOfStress()
	if len(roots) == 0 {
		return Survey{}, broken
	}
	// Only now compile, so that the other packages cost nothing.
	if all, err = list(ctx, spec, roots, "-export"); err != nil {
		return Survey{}, errors.Join(broken, err)
	}
	roots, uncompiled := all.usersOfStress()
	files, err := all.typeCheck(roots)
	if err != nil {
		return Survey{}, errors.Join(broken, uncompiled, err)
	}

	s := Survey{guarded: map[string][]byte{}, listing: all, files: files}
	uses := newUsage(all, files)
	for _, root := range roots {
		if tests := uses.tests(root); len(tests) > 0 {
			s.Packages = append(s.Packages, driver.Package{ImportPath: root, Dir: all.byID[root].Dir, Tests: tests})
		}
	}
	for _, f := range files {
		if source := guard(all, f); source != nil {
			s.guarded[f.path] = source
		}
	}
	return s, errors.Join(broken, uncompiled)
}

// Build compiles the packages that have tests that o selects, with the guards
// in place. The user's files are not touched.
func (s Survey) Build(ctx context.Context, spec driver.BuildSpec, o driver.Options) ([]driver.Package, error) {
	var selected []driver.Package
	for _, p := range s.Packages {
		if slices.ContainsFunc(p.Tests, func(t driver.Test) bool { return o.Selects(t.Name) }) {
			p.Guarded = true
			selected = append(selected, p)
		}
	}
	overlay, err := s.writeOverlay(spec.TempDir)
	if err != nil {
		return nil, err
	}
	spec.Flags = append(slices.Clip(spec.Flags), "-overlay="+overlay)
	return driver.Build(ctx, spec, selected)
}

func (s Survey) writeOverlay(parent string) (string, error) {
	dir, err := os.MkdirTemp(parent, "guarded")
	if err != nil {
		return "", err
	}
	replace := map[string]string{}
	for path, source := range s.guarded {
		replace[path] = filepath.Join(dir, fmt.Sprintf("%d_%s", len(replace), filepath.Base(path)))
		if err := os.WriteFile(replace[path], source, 0o600); err != nil {
			return "", err
		}
	}
	encoded, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(dir, "overlay.json")
	return overlay, os.WriteFile(overlay, encoded, 0o600)
}
