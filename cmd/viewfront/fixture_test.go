//go:build !race && !vmem

// These tests run the command on the packages under testdata. It builds its
// own test binaries, so one mode is enough.

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/survey"
)

// asCommand makes the test binary act as the command itself.
const asCommand = "VIEWFRONT_TEST_AS_COMMAND"

var scratch string

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	var err error
	if scratch, err = os.MkdirTemp("", "fixtures with space"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// A fixture is a folder of packages that is built once, since linking takes longer than
// any of its tests.
type fixture struct {
	dir   string
	built func() ([]driver.Package, error)
}

func newFixture(dir string, selection survey.Selection) fixture {
	return fixture{dir, sync.OnceValues(func() ([]driver.Package, error) {
		spec := driver.BuildSpec{Dir: dir, Flags: []string{driver.TagsFlag("vmem")}, Env: []string{"GOWORK=off"}, TempDir: scratch}
		return building(selection)(context.Background(), spec, []string{"./..."}, driver.Options{})
	})}
}

var shop = newFixture("testdata/shop", survey.StressTests)

type outcome struct {
	code           int
	stdout, stderr string
}

func checkShop(t *testing.T, pkg string, args ...string) outcome {
	t.Helper()
	return shop.run(t, "check", pkg, args...)
}

// run runs a subcommand on one of the packages, as already built.
func (f fixture) run(t *testing.T, subcommand, pkg string, args ...string) outcome {
	t.Helper()
	if _, err := os.Stat(f.dir); err != nil {
		t.Skipf("a module zip leaves out the nested module %s", f.dir)
	}
	packages, err := f.built()
	packages = slices.DeleteFunc(slices.Clone(packages), func(p driver.Package) bool { return path.Base(p.ImportPath) != pkg })
	if len(packages) == 0 {
		t.Fatalf("%s was not built: %v", pkg, err)
	}
	defaults := map[string]driver.Options{"check": checkDefaults, "test": testDefaults}[subcommand]
	prebuilt := command{name: subcommand, define: func(flags *flag.FlagSet) runner {
		return newSession(subcommand, flags, defaults).runner("vmem", "test",
			func(context.Context, driver.BuildSpec, []string, driver.Options) ([]driver.Package, error) {
				return packages, nil
			})
	}}
	var stdout, stderr bytes.Buffer
	code := prebuilt.run(t.Context(), newConsole(nil, &stdout, &stderr), args)
	return outcome{code, stdout.String(), stderr.String()}
}

// records returns the rows that -json printed, by "test model".
func (o outcome) records(t *testing.T, wantCode int) map[string]record {
	t.Helper()
	if o.code != wantCode {
		t.Errorf("exit code %d, want %d\n%s%s", o.code, wantCode, o.stdout, o.stderr)
	}
	records := map[string]record{}
	for line := range strings.Lines(o.stdout) {
		var r record
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%q is not JSON: %v", line, err)
		}
		if _, repeated := records[r.Test+" "+r.Model]; repeated {
			t.Errorf("two rows for %s under %s", r.Test, r.Model)
		}
		records[r.Test+" "+r.Model] = r
	}
	return records
}

// wantRows compares all the rows with a summary of each.
func wantRows(t *testing.T, records map[string]record, summary func(record) string, want ...string) {
	t.Helper()
	var got []string
	for key, r := range records {
		got = append(got, strings.TrimSpace(key+" "+summary(r)))
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("rows:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func withCount(r record) string {
	if r.ExpectedFault != "" {
		return r.Verdict + " expected " + r.ExpectedFault
	}
	return fmt.Sprint(r.Verdict, " ", r.Executions)
}

func withKind(r record) string { return r.Verdict + " " + r.Kind }
