package hooks

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/build"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func installed(t *testing.T) (toolchain Toolchain) {
	out, err := exec.Command("go", "env", "-json", "GOROOT", "GOVERSION", "GOMODCACHE", "GOARCH").Output()
	if err == nil {
		err = json.Unmarshal(out, &toolchain)
	}
	if err != nil {
		t.Fatal(err)
	}
	return toolchain
}

func TestOtherToolchainsAreRefused(t *testing.T) {
	for _, c := range []struct{ version, processor, want string }{
		{"go1.25.4", "amd64", "supports go1.26 and go1.27"},
		{"go1.28rc1", "amd64", "supports go1.26 and go1.27"},
		{"devel go1.28-abcdef", "amd64", "supports go1.26 and go1.27"},
		{"go1.26.1", "386", "simulates on amd64 and arm64"},
		{"go1.26.1 X:jsonv2", "amd64", "cannot be hooked"}, // the version passes, and the folder is empty
	} {
		_, err := Prepare(Toolchain{GOROOT: t.TempDir(), GOVERSION: c.version, GOARCH: c.processor}, t.TempDir(), t.TempDir())
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %s: got %v, want %q", c.version, c.processor, err, c.want)
		}
	}
}

// sleeps matches the functions by which the runtime lets a goroutine wait.
var sleeps = regexp.MustCompile(`^(gopark|goparkunlock|semacquire1|notetsleepg|entersyscallblock|coroswitch)$`)

// uninstrumented holds the runtime's packages that take slices, and that others may import.
var uninstrumented = []string{"internal/bytealg", "internal/byteorder", "internal/chacha8rand", "internal/strconv"}

// gaps lists the places in a standard library that could block or write memory out of the hooks' sight.
func gaps(t *testing.T, root string, hooks []hook) map[string]bool {
	patched, err := patch(root)
	if err != nil {
		t.Fatal(err)
	}
	hooked := func(pkg, function string) bool {
		return slices.ContainsFunc(hooks, func(h hook) bool { return h.pkg == pkg && h.function == function })
	}
	built := func(file string) bool {
		return slices.ContainsFunc(architectures, func(processor string) bool {
			context := build.Default
			context.GOOS, context.GOARCH, context.CgoEnabled, context.BuildTags = "linux", processor, false, []string{tag}
			context.OpenFile = func(name string) (io.ReadCloser, error) {
				if text, ok := patched[name]; ok {
					return io.NopCloser(bytes.NewReader(text)), nil
				}
				return os.Open(name)
			}
			matches, _ := context.MatchFile(filepath.Split(file))
			return matches
		})
	}
	found, l := map[string]bool{}, &library{root: root, packages: map[string][]*source{}}
	err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		pkg, file := path.Dir(name), filepath.Join(root, name)
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == "cmd" || entry.Name() == "testdata" || entry.Name()[0] == '_'):
			return fs.SkipDir
		case path.Ext(name) == ".s" && built(file):
			text, ok := patched[file]
			if !ok {
				text, err = os.ReadFile(file)
			}
			if bytes.Contains(text, []byte("\nTEXT")) {
				found["assembly "+pkg] = true
			}
		case path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go"):
			text, ok := patched[file]
			if !ok {
				text, err = os.ReadFile(file)
			}
			for _, imported := range uninstrumented {
				if bytes.Contains(text, []byte(`"`+imported+`"`+"\n")) && built(file) {
					found["imports "+pkg+" "+imported] = true
				}
			}
		case entry.IsDir() && name != "runtime":
			err = l.functions(name, "//go:norace", func(s *source, f *ast.FuncDecl) {
				marked := f.Doc != nil && slices.ContainsFunc(f.Doc.List, func(c *ast.Comment) bool { return c.Text == "//go:norace" })
				if marked && built(s.path) && !hooked(name, nameOf(f)) {
					found["norace "+name+"."+nameOf(f)] = true
				}
			})
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	err = l.functions("runtime", "", func(s *source, f *ast.FuncDecl) {
		ast.Inspect(f, func(n ast.Node) bool {
			if call, ok := n.(*ast.CallExpr); ok {
				if callee, ok := call.Fun.(*ast.Ident); ok && sleeps.MatchString(callee.Name) && !hooked("runtime", nameOf(f)) && built(s.path) {
					found["waits "+nameOf(f)] = true
				}
			}
			return true
		})
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestEveryGapIsExplained(t *testing.T) {
	text, err := os.ReadFile("testdata/gaps.txt")
	if err != nil {
		t.Fatal(err)
	}
	// The test takes one hook away, to show that it would notice.
	const seeded = "waits chansend"
	hooks := slices.DeleteFunc(slices.Concat(table...), func(h hook) bool { return h.function == "chansend" })
	found := gaps(t, filepath.Join(installed(t).GOROOT, "src"), hooks)
	if !found[seeded] {
		t.Errorf("%q was not found", seeded)
	}
	delete(found, seeded)
	for line := range strings.Lines(string(text)) {
		delete(found, strings.TrimSpace(line))
	}
	if len(found) > 0 {
		t.Errorf("hook these, or explain them in testdata/gaps.txt:\n%s", strings.Join(slices.Sorted(maps.Keys(found)), "\n"))
	}
}
