//go:build !race && !vmem

// These tests build and run whole programs, which neither tag would change.

package rewrite

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "rewrite cache")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	os.Setenv(cacheVariable, dir)
	m.Run()
}

func tryBuild(t *testing.T, dir string, patterns ...string) ([]driver.Package, error) {
	spec := driver.BuildSpec{Dir: dir, Flags: []string{"-tags=vmem"}, TempDir: t.TempDir()}
	return Build(t.Context(), spec, patterns, driver.Options{})
}

func build(t *testing.T, dir string, patterns ...string) []driver.Package {
	t.Helper()
	before := snapshot(t, dir)
	built, err := tryBuild(t, dir, patterns...)
	if err != nil || len(built) == 0 {
		t.Fatalf("built %d packages: %v", len(built), err)
	}
	if snapshot(t, dir) != before {
		t.Errorf("the build changed %s", dir)
	}
	return built
}

func snapshot(t *testing.T, dir string) string {
	files := tree{}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var content []byte
			content, err = os.ReadFile(path)
			files[path] = string(content)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files.digest()
}

func write(t *testing.T, files tree) string {
	dir := t.TempDir()
	if err := cache(dir).put("a tree", files); err != nil {
		t.Fatal(err)
	}
	return cache(dir).path("a tree")
}

// ending is a row's verdict, or what stands in for it in the name of a test.
func ending(row driver.Row) string {
	switch {
	case row.Failure != nil:
		return string(row.Failure.Kind)
	case row.Verdict == harness.Verified && len(row.Warnings) > 0:
		return "warning"
	}
	return string(row.Verdict)
}

func explanation(row driver.Row) string {
	if row.Failure != nil {
		return row.Failure.Message
	}
	return row.Reason + strings.Join(row.Warnings, "\n")
}

// search runs the packages' tests, and returns their rows by "package.Test".
func search(t *testing.T, built []driver.Package, o driver.Options) map[string]driver.Row {
	o.Timeout = time.Minute
	rows := map[string]driver.Row{}
	for _, row := range driver.Run(t.Context(), built, o, driver.Observer{}) {
		rows[filepath.Base(row.Package)+"."+row.Test] = row
	}
	return rows
}

// checkEndings checks that each test ends as its name says, and points at the user's files.
func checkEndings(t *testing.T, built []driver.Package) map[string]driver.Row {
	t.Helper()
	rows := search(t, built, driver.Options{})
	for _, p := range built {
		for _, test := range p.Tests {
			_, want, special := strings.Cut(test.Name, "_")
			row, ran := rows[filepath.Base(p.ImportPath)+"."+test.Name]
			switch {
			case want == "skip" && !ran:
			case !special && ending(row) != "verified", special && ending(row) != want:
				t.Errorf("%s: %s\n%s", test.Name, ending(row), explanation(row))
			case special && want != "verified" && !regexp.MustCompile(`(_test|foreign)\.go:\d+`).MatchString(explanation(row)):
				t.Errorf("%s: no source line in %q", test.Name, explanation(row))
			}
		}
	}
	return rows
}

// outcomes runs the primitives' programs, and returns what each printed and what Go allows it.
func outcomes(t *testing.T, cmd *exec.Cmd) (seen, allowed map[string][]string) {
	cmd.Dir = "testdata/programs/primitives"
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v %s\n%s", err, cmd.Env[max(0, len(cmd.Env)-1):], out[max(0, len(out)-2000):])
	}
	seen, allowed = map[string][]string{}, map[string][]string{}
	for line := range strings.Lines(string(out)) {
		if f := strings.Split(strings.TrimSuffix(line, "\n"), "\t"); len(f) == 4 && f[0] == "outcome" {
			name := strings.TrimSuffix(f[1], "/bubble")
			if allowed[name] = strings.Split(f[2], "|"); !slices.Contains(seen[name], f[3]) {
				seen[name] = append(seen[name], f[3])
			}
		}
	}
	return seen, allowed
}

func TestPrograms(t *testing.T) {
	built := build(t, "testdata/programs", "./...")
	rows := checkEndings(t, built)
	primitives := built[slices.IndexFunc(built, func(p driver.Package) bool { return p.ImportPath == "programs/primitives" })]

	t.Run("outcomes", func(t *testing.T) {
		simulated, allowed := outcomes(t, exec.Command(primitives.Binary, "-test.skip=_", "-test.timeout=1m"))
		native, _ := outcomes(t, exec.Command("go", "test", "-v", "-vet=off", "-count=20", "-skip=_", "-timeout=1m"))
		if len(native) == 0 || !slices.Equal(slices.Sorted(maps.Keys(native)), slices.Sorted(maps.Keys(simulated))) {
			t.Errorf("%d programs have outcomes natively, and %d when simulated", len(native), len(simulated))
		}
		for name, got := range simulated {
			if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(allowed[name]))) {
				t.Errorf("%s: got %q, want %q", name, got, allowed[name])
			}
			for _, outcome := range native[name] {
				if !slices.Contains(got, outcome) {
					t.Errorf("%s: %q happened natively, and not when simulated", name, outcome)
				}
			}
		}
	})

	t.Run("scripts", func(t *testing.T) { compareScripts(t, primitives.Binary) })

	t.Run("reports", func(t *testing.T) {
		for test, pattern := range map[string]string{
			"TestGlobal_race":        `(?s)write .*memory_test.go:\d+\n(read|write) .*memory_test.go:\d+`,
			"TestLockOrder_deadlock": `(?s)WaitGroup.Wait at .*Mutex.Lock at .*Mutex.Lock at `,
			"TestNetwork_refused":    `net.Listen does network I/O.*testing_test.go:\d+`,
		} {
			if text := explanation(rows["primitives."+test]); !regexp.MustCompile(pattern).MatchString(text) {
				t.Errorf("%s: %q does not match %q", test, text, pattern)
			}
		}
		var steps []string
		for _, step := range rows["primitives.TestBufferedReceiveOrdersNothing_race"].Failure.Steps {
			steps = append(steps, strings.TrimSpace(step.Op+" "+step.Text))
		}
		if !slices.Contains(steps, "send 0") || slices.Contains(steps, "store") {
			t.Errorf("the trace shows a channel's insides: %q", steps)
		}
	})

	t.Run("replay", func(t *testing.T) {
		first := rows["primitives.TestRecursiveReadLock_deadlock"].Failure
		again := search(t, []driver.Package{primitives}, driver.Options{Replay: first.Token})
		if row := again["primitives.TestRecursiveReadLock_deadlock"]; len(again) != 1 || explanation(row) != first.Message {
			t.Errorf("the replay gave %v", again)
		}
	})

	t.Run("racy count", func(t *testing.T) {
		t.Setenv("SAMPLING", "1")
		rows := search(t, []driver.Package{primitives}, driver.Options{Run: "CountOnPlainFlag", Samples: 5})
		if row := rows["primitives.TestCountOnPlainFlag_skip"]; ending(row) != "race" {
			t.Errorf("%s: %s", ending(row), explanation(row))
		}
	})

	t.Run("subtest", func(t *testing.T) {
		row := search(t, []driver.Package{primitives}, driver.Options{Run: "TestParallelSubtests_race/#01"})["primitives.TestParallelSubtests_race"]
		if ending(row) != "verified" {
			t.Errorf("one subtest alone: %s", ending(row))
		}
	})

	t.Run("cache", func(t *testing.T) {
		// Nothing can be compiled without a folder for binaries.
		spec := driver.BuildSpec{Dir: "testdata/programs", Flags: []string{"-tags=vmem"}, TempDir: "missing", Env: []string{"GOTMPDIR="}}
		again, err := Build(t.Context(), spec, []string{"./primitives"}, driver.Options{})
		if err != nil || again[0].Binary != primitives.Binary {
			t.Errorf("a second build gave %v, %v", again, err)
		}
	})
}

func TestOldVendoredCommand(t *testing.T) { checkEndings(t, build(t, "testdata/old module", ".")) }

func TestWorkspaceThatImportsViewfront(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	source, err := os.ReadFile("testdata/weak_test.go")
	if err != nil {
		t.Fatal(err)
	}
	dir := write(t, tree{
		"go.work":          fmt.Sprintf("go %s\nuse ./app\nuse %q\n", runtimeVersion, root),
		"app/go.mod":       goMod("app", runtimeVersion),
		"app/weak_test.go": string(source),
	})
	for name, row := range checkEndings(t, build(t, dir, "./app")) {
		if row.Model != "rc11" {
			t.Errorf("%s ran under %s", name, row.Model)
		}
	}
}

func TestEditsAndBuildErrors(t *testing.T) {
	dir := write(t, tree{
		"go.mod":         goMod("edits", runtimeVersion),
		"bad/a_test.go":  "package bad\n\nimport \"testing\"\n\nfunc TestA(t *testing.T) { missing() }\n",
		"good/a_test.go": "package good\n\nimport (\"testing\"; \"edits/value\")\n\nfunc TestA(t *testing.T) { if value.V != 1 { t.Fail() } }\n",
		"value/value.go": "package value\n\nvar V = 1\n",
		"typo/a_test.go": "package typo\n\nfunc TestA() {}\n",
	})
	built, err := tryBuild(t, dir, "./...")
	for _, want := range []string{"a_test.go:5:28: undefined: missing", "wrong signature for TestA"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is not in the error %v", want, err)
		}
	}
	if rows := search(t, built, driver.Options{}); len(rows) != 1 || ending(rows["good.TestA"]) != "verified" {
		t.Errorf("the good package gave %v", rows)
	}
	if err := os.WriteFile(filepath.Join(dir, "value", "value.go"), []byte("package value\n\nvar V = 2\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if row := search(t, build(t, dir, "./good"), driver.Options{})["good.TestA"]; ending(row) != "assertion" {
		t.Errorf("after an edit to a dependency: %s", ending(row))
	}
	if _, err := tryBuild(t, dir, "./absent"); err == nil {
		t.Error("a missing folder was accepted")
	}
}

func TestInitialiserThatCannotBeSimulated(t *testing.T) {
	checkEndings(t, build(t, write(t, tree{
		"go.mod":     goMod("startup", runtimeVersion),
		"dep/dep.go": "package dep\n\ntype hidden int\n\nvar Results = make(chan hidden, 1)\n",
		"a_test.go":  "package startup\n\nimport (\"testing\"; \"startup/dep\")\n\nvar v = <-dep.Results\n\nfunc TestA_refused(t *testing.T) {}\n",
	}), "."))
}

func TestForeignCode(t *testing.T) {
	if out, err := exec.Command("go", "env", "CGO_ENABLED").Output(); err != nil || out[0] != '1' {
		t.Skip("cgo is not enabled")
	}
	checkEndings(t, build(t, "testdata/foreign", "."))
}

func TestSharedCases(t *testing.T) {
	const dir = "../../../shared/cases"
	expected, err := os.ReadFile(dir + "/expected.tsv")
	if err != nil {
		t.Skipf("the cases are not beside the checkout: %v", err)
	}
	rows := search(t, build(t, dir, "./..."), driver.Options{})
	for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		if row := rows[fields[0]+".TestBuggy"]; !slices.Contains(strings.Split(fields[1], "|"), ending(row)) {
			t.Errorf("%s: TestBuggy ended in %q, want %s\n%s", fields[0], ending(row), fields[1], explanation(row))
		}
		if row := rows[fields[0]+".TestFixed"]; row.Verdict != harness.Verified {
			t.Errorf("%s: TestFixed ended in %q\n%s", fields[0], ending(row), explanation(row))
		}
	}
}
