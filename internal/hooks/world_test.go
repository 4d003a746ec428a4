//go:build !race && !vmem

// These tests build their own test binaries, so one mode is enough.

package hooks_test

import (
	"archive/zip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/survey"
)

// platformVariable, if set to GOOS/GOARCH, has the world built for that platform.
// emulatorVariable names the program that runs the result; without one it is only built.
const (
	platformVariable = "VIEWFRONT_TEST_PLATFORM"
	emulatorVariable = "VIEWFRONT_TEST_EMULATOR"
)

func build(t *testing.T, dir string, env []string, patterns ...string) []driver.Package {
	t.Helper()
	spec := driver.BuildSpec{Dir: dir, Flags: []string{driver.TagsFlag("vmem")}, Env: env, TempDir: t.TempDir()}
	found, err := survey.Take(t.Context(), spec, patterns, survey.AllTests)
	if err != nil {
		t.Fatal(err)
	}
	packages, err := found.Build(t.Context(), driver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

var wanted = regexp.MustCompile(`(?m)^// want (\w+):? ?(.*)\nfunc (Test\w+)`)

// run compares the packages' rows with the comments on their tests.
func run(t *testing.T, packages []driver.Package) {
	t.Helper()
	rows := map[string]driver.Row{}
	for _, p := range packages {
		for _, test := range p.Tests {
			one, options := p, driver.Options{DefaultModel: "sc", Timeout: time.Minute}
			if one.Tests = []driver.Test{test}; strings.HasPrefix(test.Name, "TestHTTP") {
				options.Samples = 20
			} else if strings.HasPrefix(test.Name, "TestEndless") {
				options.Timeout = 2 * time.Second
			}
			for _, row := range driver.Run(t.Context(), []driver.Package{one}, options, driver.Observer{}) {
				rows[row.Test] = row
			}
		}
		files, _ := filepath.Glob(filepath.Join(p.Dir, "*_test.go"))
		for _, file := range files {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			for _, want := range wanted.FindAllStringSubmatch(string(text), -1) {
				row := rows[want[3]]
				// Emulated, the arithmetic of a key can outlast the watchdog's patience.
				if delete(rows, want[3]); want[3] == "TestHTTPS" && row.Verdict == harness.Incomplete && os.Getenv(emulatorVariable) != "" {
					continue
				}
				got, message := string(row.Verdict), row.Reason
				if row.Failure != nil {
					got, message = string(row.Failure.Kind), row.Failure.Message
				}
				if message = strings.ReplaceAll(message, p.Dir+"/", ""); got != want[1] || !strings.Contains(message, want[2]) {
					t.Errorf("%s: %s: %s\nwant %s: %s", want[3], got, message, want[1], want[2])
				}
			}
		}
	}
	if len(rows) > 0 || len(packages) == 0 {
		t.Errorf("%d tests of %d packages do not say what they want", len(rows), len(packages))
	}
}

func TestWorld(t *testing.T) {
	const dir = "testdata/world"
	if _, err := os.Stat(dir + "/go.mod"); err != nil {
		t.Skip("a module zip leaves out the nested module " + dir)
	}
	t.Setenv("CGO_ENABLED", "")
	// There is no C compiler.
	env, patterns := []string{"GOWORK=off", "CC=absent"}, []string{"./..."}
	system, processor, cross := strings.Cut(os.Getenv(platformVariable), "/")
	if cross {
		env = append(env, "GOOS="+system, "GOARCH="+processor)
	} else {
		system = runtime.GOOS
	}
	if system != "linux" {
		patterns = []string{"./unseen", "./network", "./withcgo"}
	}
	packages := build(t, dir, env, patterns...)
	if emulator := os.Getenv(emulatorVariable); emulator != "" {
		emulate(t, emulator, packages)
	} else if cross {
		return
	}
	run(t, packages)
	if strays, _ := filepath.Glob(dir + "/*/stray"); len(strays) > 0 {
		t.Errorf("a test has written %s", strays)
	}
}

func emulate(t *testing.T, emulator string, packages []driver.Package) {
	for i, p := range packages {
		if p.Binary != "" {
			packages[i].Binary += ".sh"
			script := "#!/bin/sh\nexec \"$" + emulatorVariable + "\" \"${0%.sh}\" \"$@\"\n"
			if err := os.WriteFile(packages[i].Binary, []byte(script), 0o700); err != nil {
				t.Fatal(emulator, err)
			}
		}
	}
}

// Dependencies are mended as the user's own code is, wherever they lie.
func TestDependencies(t *testing.T) {
	const (
		library = "package library\n\n//go:norace\nfunc Add(p *int) { *p++ }\n"
		test    = `package app

import (
	"testing"

	"example.com/library"
)

// want race
func TestAdd(t *testing.T) {
	n, done := 0, make(chan bool)
	go func() { library.Add(&n); done <- true }()
	library.Add(&n)
	<-done
}
`
	)
	for name, files := range map[string]map[string]string{
		"vendor": {
			"app/go.mod":                            "module example.com/app\ngo 1.26\nrequire example.com/library v1.0.0\n",
			"app/vendor/modules.txt":                "# example.com/library v1.0.0\n## explicit; go 1.26\nexample.com/library\n",
			"app/vendor/example.com/library/add.go": library,
		},
		"cache": {
			"app/go.mod": "module example.com/app\ngo 1.26\nrequire example.com/library v1.0.0\n",
		},
		"cache and workspace": {
			"go.work":    "go 1.26\nuse ./app\n",
			"app/go.mod": "module example.com/app\ngo 1.26\nrequire example.com/library v1.0.0\n",
		},
		"workspace": {
			"go.work":        "go 1.26\nuse ./app\nuse ./library\n",
			"app/go.mod":     "module example.com/app\ngo 1.26\n",
			"library/go.mod": "module example.com/library\ngo 1.26\n",
			"library/add.go": library,
		},
	} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			files["app/app_test.go"] = test
			files["proxy/example.com/library/@v/v1.0.0.mod"] = "module example.com/library\n"
			files["proxy/example.com/library/@v/v1.0.0.info"] = `{"Version": "v1.0.0"}`
			files["proxy/example.com/library/@v/v1.0.0.zip"] = zipped(t, "example.com/library@v1.0.0/add.go", library)
			for path, text := range files {
				path = filepath.Join(root, path)
				if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
					t.Fatal(err)
				}
				if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			app, env := filepath.Join(root, "app"), []string{"GOWORK=", "GOFLAGS=-modcacherw", "GOPROXY=off"}
			if strings.HasPrefix(name, "cache") {
				env = download(t, root, app, env)
			}
			run(t, build(t, app, env, "."))
		})
	}
}

func zipped(t *testing.T, name, text string) string {
	var archive strings.Builder
	w := zip.NewWriter(&archive)
	file, err := w.Create(name)
	if err == nil {
		_, err = io.WriteString(file, text)
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return archive.String()
}

// download fills a module cache under root from the proxy there, and returns the environment that uses it.
func download(t *testing.T, root, app string, env []string) []string {
	out, err := driver.BuildSpec{}.Go(t.Context(), "env", "GOCACHE", "GOROOT", "GOMODCACHE")
	if err != nil {
		t.Fatal(err)
	}
	values := strings.Split(string(out), "\n")
	if strings.HasPrefix(values[1], values[2]) {
		t.Skip("the toolchain is in the real module cache")
	}
	t.Setenv("XDG_CACHE_HOME", root)
	env = append(env, "GOCACHE="+values[0], "GOMODCACHE="+filepath.Join(root, "modules"), "GOPROXY=file://"+filepath.ToSlash(root)+"/proxy", "GOSUMDB=off")
	if _, err := (driver.BuildSpec{Dir: app, Env: env}).Go(t.Context(), "mod", "tidy"); err != nil {
		t.Fatal(err)
	}
	return env
}
