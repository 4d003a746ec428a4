package names

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// startDir is the directory of the package under test, before any test leaves it.
var startDir, _ = os.Getwd()

var moduleLine = regexp.MustCompile(`(?m)^\s*module\s+"?([^\s"]+)`)

// mainModule returns the path and the directory of the module under test.
var mainModule = sync.OnceValues(func() (path, dir string) {
	for dir = startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		text, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
		if match := moduleLine.FindSubmatch(text); match != nil {
			return string(match[1]), dir
		}
	}
	return "", ""
})

// Untrimmed finds a file of the module under test by the name that -trimpath
// gives it. Any other path comes back unchanged.
func Untrimmed(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	module, dir := mainModule()
	if rest, ok := strings.CutPrefix(path, module+"/"); ok && module != "" {
		return filepath.Join(dir, rest)
	}
	return path
}

// InLibrary reports whether a place is outside the module under test.
func InLibrary(s trace.Source) bool {
	module, dir := mainModule()
	if dir == "" || strings.HasSuffix(s.File, "_test.go") || strings.HasPrefix(s.Function, module+".") || strings.HasPrefix(s.Function, module+"/") {
		return false
	}
	rest, inside := strings.CutPrefix(filepath.ToSlash(Untrimmed(s.File)), filepath.ToSlash(dir)+"/")
	return !inside || strings.HasPrefix(rest, "vendor/")
}
