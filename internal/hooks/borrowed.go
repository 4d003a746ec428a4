package hooks

import (
	"bytes"
	"fmt"
	"go/ast"
	"os"
	"path/filepath"
	"regexp"
)

// Popular modules reach the runtime's clocks and its cheap random numbers by go:linkname.
// The runtime uses those too, where no hook may run. So they get other names for the
// linker, and inject/runtime/sim_borrowed.go.txt takes the old ones.
var borrowed = []struct{ function, pragma, rename string }{
	{"nanotime", "nanotime", " runtime.ownNanotime"},
	{"cheaprand", "cheaprand", " runtime.ownCheaprand"},
	{"cheaprandn", "cheaprandn", " runtime.ownCheaprandn"},
	{"time_now", "time_now time.now", "Native"},
}

func (l *library) renameBorrowed(out files) error {
	for _, b := range borrowed {
		pragma, renamed := regexp.MustCompile(`(?m)^//go:linkname `+regexp.QuoteMeta(b.pragma)+`\b`), false
		err := l.functions("runtime", "func "+b.function+"(", func(s *source, f *ast.FuncDecl) {
			if at := pragma.FindIndex(s.text); f.Name.Name == b.function && at != nil {
				s.inserts[at[1]], renamed = b.rename, true
			}
		})
		if err != nil || !renamed {
			return fmt.Errorf("it does not offer runtime.%s to go:linkname (%v)", b.function, err)
		}
	}
	paths, _ := filepath.Glob(filepath.Join(l.root, "runtime", "time_*.s"))
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		out[path] = bytes.ReplaceAll(text, []byte("time·now"), []byte("time·nowNative"))
	}
	return nil
}
