package hooks

import (
	"crypto/sha256"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The releases of Go whose private names the hooks know, and the processors whose
// code the simulator can read.
var (
	releases      = []string{"go1.26", "go1.27"}
	architectures = []string{"amd64", "arm64"}
)

// tag is set in every build with hooks.
const tag = "vfhooks"

// Toolchain is the Go that builds the tests, in the words of "go env -json".
type Toolchain struct {
	GOROOT, GOVERSION, GOMODCACHE, GOARCH string
}

// Build says how to call the go command for a build with hooks.
type Build struct {
	Go      string            // the command
	Flags   []string          // apart from -overlay and -tags
	Tag     string            // to add to the build tags
	Env     []string          // to add to the environment
	Overlay map[string]string // the Replace field of an overlay
}

// Prepare writes the patched files under scratch. It may keep a link to GOROOT under cache.
func Prepare(t Toolchain, scratch, cache string) (*Build, error) {
	release, _, _ := strings.Cut(t.GOVERSION, " ")
	if !slices.Contains(releases, version.Lang(release)) {
		return nil, fmt.Errorf("the go command is %s, and Viewfront supports %s: choose one with GOTOOLCHAIN", t.GOVERSION, strings.Join(releases, " and "))
	}
	if !slices.Contains(architectures, t.GOARCH) {
		return nil, fmt.Errorf("GOARCH is %s, and Viewfront simulates on %s", t.GOARCH, strings.Join(architectures, " and "))
	}
	root, err := t.root(cache)
	if err != nil {
		return nil, err
	}
	patched, err := patch(filepath.Join(root, "src"))
	if err != nil {
		return nil, fmt.Errorf("the standard library in %s cannot be hooked: %w", t.GOROOT, err)
	}
	b := &Build{
		Go: filepath.Join(t.GOROOT, "bin", "go"), Tag: tag, Overlay: map[string]string{},
		Env:   []string{"GOROOT=" + root, "GOTOOLCHAIN=local", "CGO_ENABLED=0"},
		Flags: []string{"-race=false", "-trimpath=false", "-cover=false", "-gcflags=all=-race -d=checkptr=0", "-gcflags=" + carriedPath + "...="},
	}
	// The simulator's own accesses are not the test's.
	for _, pkg := range []string{"internal/engine/...", "internal/sim/...", "internal/harness", "internal/report", "stress/spec/internal/..."} {
		b.Flags = append(b.Flags, "-gcflags="+ownPath+pkg+"=")
	}
	dir, err := os.MkdirTemp(scratch, "hooks")
	if err != nil {
		return nil, err
	}
	for path, text := range patched {
		b.Overlay[path] = filepath.Join(dir, fmt.Sprintf("%d_%s", len(b.Overlay), filepath.Base(path)))
		if err := os.WriteFile(b.Overlay[path], text, 0o600); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// root returns a name for GOROOT that an overlay may use. The go command refuses to
// overlay files in the module cache, where GOTOOLCHAIN puts what it downloads, so
// those get a link.
func (t Toolchain) root(cache string) (string, error) {
	if t.GOMODCACHE == "" || !strings.HasPrefix(t.GOROOT, t.GOMODCACHE+string(filepath.Separator)) {
		return t.GOROOT, nil
	}
	link := filepath.Join(cache, fmt.Sprintf("goroot-%.8x", sha256.Sum256([]byte(t.GOROOT))))
	if err := os.Symlink(t.GOROOT, link); err != nil && !os.IsExist(err) {
		return "", fmt.Errorf("a downloaded Go toolchain needs a symbolic link: %w", err)
	}
	return link, nil
}
