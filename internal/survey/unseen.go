package survey

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"go/build"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/survey/unseen"
)

// trusted reports whether a package is known to hide nothing. The calls of package
// unix that bypass package syscall are those that cannot fail, such as Getpid.
func (p *listed) trusted() bool {
	path := plainPath(p.ImportPath)
	return p.Standard || p.Dir == "" || strings.HasSuffix(path, ".test") || strings.HasPrefix(path, module+"/") || strings.HasPrefix(path, "golang.org/x/sys/")
}

func (p *listed) sources() unseen.Package {
	return unseen.Package{ImportPath: plainPath(p.ImportPath), Dir: p.Dir, GoFiles: p.GoFiles, SFiles: p.SFiles, IgnoredGoFiles: p.IgnoredGoFiles}
}

// takeCgo returns the packages whose tests need cgo, refused, and leaves them out of what is to be tested.
func (l *listing) takeCgo(spec driver.BuildSpec, selection Selection) (refused []driver.Package, err error) {
	if os.Getenv("CGO_ENABLED") == "0" {
		return nil, nil
	}
	context := build.Default
	for _, flag := range spec.Flags {
		if tags, ok := strings.CutPrefix(flag, "-tags="); ok {
			context.BuildTags = strings.Split(tags, ",")
		}
	}
	reasons := map[string]string{}
	for _, p := range l.packages {
		if !p.trusted() {
			reasons[p.ImportPath] = p.sources().Cgo(context)
		}
	}
	for _, p := range l.packages {
		main := l.byID[p.ImportPath+".test"]
		if main == nil || p.DepOnly {
			continue
		}
		i := slices.IndexFunc(main.Deps, func(id string) bool { return reasons[id] != "" })
		if p.DepOnly = i >= 0; p.DepOnly && (selection == AllTests || main.usesStress()) {
			tests, parseErr := p.withOrdinaryTests(nil)
			refused = append(refused, driver.Package{ImportPath: p.ImportPath, Dir: p.Dir, Tests: tests, Refusal: reasons[main.Deps[i]]})
			err = cmp.Or(err, parseErr)
		}
	}
	return refused, err
}

func splitRefused(packages []driver.Package) (sound, refused []driver.Package) {
	for _, p := range packages {
		if p.Refusal == "" {
			sound = append(sound, p)
		} else {
			refused = append(refused, p)
		}
	}
	return sound, refused
}

// mend returns the spec for a build in which no package hides its accesses. The go command
// lets no overlay touch the module cache, so a module there is replaced by a copy.
func (l *listing) mend(ctx context.Context, spec driver.BuildSpec) (driver.BuildSpec, error) {
	overlay := map[string][]byte{}
	var replacements []string
	for _, p := range l.packages {
		if p.trusted() || p.Error != nil {
			continue
		}
		texts, err := p.sources().Mend()
		if err != nil {
			return spec, err
		}
		from, to := p.Dir, p.Dir
		if m := p.Module; len(texts) > 0 && m != nil && m.Dir != "" && !p.editable() { // a vendored module has no Dir
			if to, err = copyModule(m.Dir, m.GoMod, spec.CacheFolder()); err != nil {
				return spec, fmt.Errorf("copying %s, which has code that must be instrumented by hand: %w", m.Path, err)
			}
			from, replacements = m.Dir, append(replacements, "-replace="+m.Path+"@"+m.Version+"="+to)
		}
		for path, text := range texts {
			overlay[to+strings.TrimPrefix(path, from)] = text
		}
	}
	if len(replacements) > 0 {
		if err := replaceModules(ctx, spec, replacements, overlay); err != nil {
			return spec, err
		}
	}
	return spec.WithFiles(overlay)
}

// copyModule returns a lasting copy of a module's folder, which never changes.
func copyModule(dir, goMod, cache string) (string, error) {
	target := filepath.Join(cache, "modules", fmt.Sprintf("%.6x", sha256.Sum256([]byte(dir))), strings.ReplaceAll(filepath.Base(dir), "@", "-")) // a workspace takes no @
	if _, err := os.Stat(target); err == nil {
		return target, nil
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return "", err
	}
	partial, err := os.MkdirTemp(filepath.Dir(target), "partial")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(partial)
	requirements, err := os.ReadFile(goMod) // an old module has none in its folder
	if err = errors.Join(err, os.CopyFS(partial, os.DirFS(dir))); err == nil {
		err = os.WriteFile(filepath.Join(partial, "go.mod"), requirements, 0o666)
	}
	if err == nil && os.Rename(partial, target) != nil {
		_, err = os.Stat(target) // another run may have been quicker
	}
	return target, err
}

// replaceModules adds the workspace's file, or else the main module's, to an overlay, with some more replacements.
func replaceModules(ctx context.Context, spec driver.BuildSpec, replacements []string, overlay map[string][]byte) error {
	out, err := spec.Go(ctx, "env", "GOWORK", "GOMOD", "GOFLAGS")
	if err != nil {
		return err
	}
	values := strings.Split(string(out), "\n")
	command, path := "work", values[0]
	if path == "" || path == "off" {
		command, path = "mod", values[1]
	}
	operands := []string{path}
	for flag := range strings.FieldsSeq(values[2]) {
		if other, ok := strings.CutPrefix(strings.TrimLeft(flag, "-"), "modfile="); ok {
			if path, operands = other, nil; !filepath.IsAbs(path) {
				path, _ = filepath.Abs(filepath.Join(spec.Dir, path))
			}
		}
	}
	overlay[path], err = spec.Go(ctx, slices.Concat([]string{command, "edit", "-print"}, replacements, operands)...)
	return err
}
