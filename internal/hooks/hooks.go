// Package hooks makes the go command build tests whose every step the simulator sees.
//
// With -race, the compiler calls the runtime before each memory access. An overlay
// sends those calls to the simulator, in place of ThreadSanitizer, and adds a hook
// to each function of the standard library that can block, tell the time or draw a
// random number. GOROOT itself is only read.
package hooks

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"go/ast"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

//go:embed inject
var injected embed.FS

// files holds the text of each file that the overlay adds or replaces, by its path.
type files map[string][]byte

// A module under test need not depend on Viewfront, so the overlay carries the
// simulator into the standard library.
const (
	ownPath     = "github.com/viewfront/viewfront/"
	carriedPath = "internal/viewfront/"
)

// patch returns the overlay for the standard library under root.
func patch(root string) (files, error) {
	l, out := &library{root: root, packages: map[string][]*source{}}, files{}
	errs := []error{l.replaceAtomics(out), l.wrapClearing(out), l.renameBorrowed(out), l.importCarried(), l.addTwins(out)}
	for _, h := range slices.Concat(table...) {
		errs = append(errs, l.place(h))
	}
	for _, sources := range l.packages {
		for _, s := range sources {
			if len(s.inserts) > 0 {
				out[s.path] = s.patched()
			}
		}
	}
	out[filepath.Join(root, "runtime", "sim_table.go")] = []byte(strings.Replace(gate.Source, "package gate", "package runtime", 1))
	out[filepath.Join(root, "syscall", "sim_world.go")] = []byte(strings.Replace(gate.WorldSource, "package gate", "package syscall", 1))
	errs = append(errs, l.avoidAssembly(out), eachFile(injected, func(name string, text []byte) {
		out[filepath.Join(root, strings.TrimSuffix(strings.TrimPrefix(name, "inject/"), ".txt"))] = text
	}), eachFile(internal.Source, func(name string, text []byte) {
		if strings.HasSuffix(name, "_test.go") || strings.Contains(name, "/testdata/") || path.Ext(name) == ".s" {
			return
		}
		out[filepath.Join(root, carriedPath, name)] = bytes.ReplaceAll(text, []byte(`"`+ownPath+"internal/"), []byte(`"`+carriedPath))
	}))
	return out, errors.Join(errs...)
}

// importCarried makes every test binary link the carried simulator.
func (l *library) importCarried() error {
	const pkg = "testing/internal/testdeps"
	imported := false
	err := l.functions(pkg, "MatchString", func(s *source, _ *ast.FuncDecl) {
		if !imported {
			s.insert(s.syntax.Name.End(), `; import _ "`+carriedPath+`harness"`)
			imported = true
		}
	})
	if err == nil && !imported {
		return fmt.Errorf("it has no package %s", pkg)
	}
	return err
}

func eachFile(tree fs.FS, visit func(name string, text []byte)) error {
	return fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := fs.ReadFile(tree, name)
		visit(name, text)
		return err
	})
}
