package driver

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
)

// Package is a package whose tests are to be run.
type Package struct {
	ImportPath string
	Dir        string // where its tests run
	Binary     string // set by Build
	Tests      []Test
	Refusal    string // why none of them can be simulated, if so
}

// Test is a top-level test.
type Test struct {
	Name string
	// Stresses says that it may start searches itself, and so is run natively. Ordinary says
	// that it is to be simulated as a whole, if it starts none.
	Stresses, Ordinary bool
	Whole              bool // its searches must not be split among workers or shards
	Tallies            bool // it reads what its stress bodies write
}

// BuildSpec says how to call the go command.
type BuildSpec struct {
	GoVersion string // set by WithHooks

	Command string   // its path; "" for the one in PATH
	Dir     string   // where to call it; "" for the current directory
	Flags   []string // such as -tags, -overlay and -modfile
	Env     []string // added to the environment
	TempDir string   // for binaries and the go command's own files; the caller removes it

	overlay map[string]string
}

// TagsFlag returns the -tags flag for the comma-separated lists, together with
// any tags in GOFLAGS, which the flag would otherwise replace.
func TagsFlag(lists ...string) string {
	for flag := range strings.FieldsSeq(os.Getenv("GOFLAGS")) {
		if list, ok := strings.CutPrefix(strings.TrimLeft(flag, "-"), "tags="); ok {
			lists = append(lists, list)
		}
	}
	tags := strings.FieldsFunc(strings.Join(lists, ","), func(r rune) bool { return r == ',' || r == ' ' })
	return "-tags=" + strings.Join(tags, ",")
}

// Go runs the go command and returns its standard output. An error holds what it complained of.
func (s BuildSpec) Go(ctx context.Context, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, cmp.Or(s.Command, "go"), args...)
	cmd.Dir, cmd.Env = s.Dir, s.Environ()
	isolate(cmd)
	cmd.Cancel = func() error { return killAll(cmd) }
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return nil, errors.New("the go command is not in PATH, and it is needed to build the tests")
	case err != nil:
		return out, errors.New(cmp.Or(strings.TrimSpace(stderr.String()), "go "+args[0]+": "+err.Error()))
	}
	return out, nil
}

// Environ returns the environment for the go command. Its temporary files go
// under TempDir, so that none is left if it has to be killed.
func (s BuildSpec) Environ() []string {
	env := os.Environ()
	if s.TempDir != "" {
		env = append(env, "GOTMPDIR="+s.TempDir)
	}
	return append(env, s.Env...)
}

// Build compiles the packages' test binaries. It returns the packages that
// built, and an error with the compiler's words if any did not.
func Build(ctx context.Context, spec BuildSpec, packages []Package) ([]Package, error) {
	root, err := os.MkdirTemp(spec.TempDir, "bin")
	if err != nil {
		return nil, err
	}
	// One go command builds many binaries, but only if their names differ.
	var batches [][]string
	uses := map[string]int{}
	binaries := make([]string, len(packages))
	batchDir := func(n int) string { return filepath.Join(root, fmt.Sprint(n)) }
	for i, p := range packages {
		name := binaryName(p.ImportPath)
		n := uses[strings.ToLower(name)]
		uses[strings.ToLower(name)]++
		if n == len(batches) {
			batches = append(batches, nil)
		}
		batches[n] = append(batches[n], p.ImportPath)
		binaries[i] = filepath.Join(batchDir(n), name)
	}

	var errs []error
	for n, batch := range batches {
		// Leaving out the debugger's tables halves the time to link. The gate has names
		// that the runtime does not offer.
		args := []string{"test", "-c", "-vet=off", "-ldflags=-w -checklinkname=0", "-o", batchDir(n) + string(filepath.Separator)}
		if _, err := spec.Go(ctx, append(append(args, spec.Flags...), batch...)...); err != nil {
			errs = append(errs, err)
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	var built []Package
	failed := len(errs) > 0
	for i, p := range packages {
		if _, err := os.Stat(binaries[i]); err != nil {
			binaries[i] += ".exe" // for Windows
		}
		if _, err := os.Stat(binaries[i]); err == nil {
			p.Binary = binaries[i]
			built = append(built, p)
		} else if !failed {
			errs = append(errs, fmt.Errorf("%s: the go command built no test binary", p.ImportPath))
		}
	}
	return built, errors.Join(errs...)
}

var majorVersion = regexp.MustCompile(`^v([2-9]|[1-9][0-9]+)$`)

// binaryName returns the name that "go test -c" gives a package's binary.
func binaryName(importPath string) string {
	name := path.Base(importPath)
	if name != importPath && majorVersion.MatchString(name) {
		name = path.Base(path.Dir(importPath))
	}
	return name + ".test"
}
