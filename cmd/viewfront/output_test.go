package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// hostile is text that a test may print, and that must stay text.
const hostile = "100% <b>&]]>\x00\xff\n::error::forged\n ##[error]forged"

// sampleRun returns a table and rows of every verdict, for a package in the folder "a,b" of root.
func sampleRun(t *testing.T, s *session) (root string, tab *table, rows []driver.Row, out *bytes.Buffer) {
	root, out = t.TempDir(), new(bytes.Buffer)
	dir := filepath.Join(root, "a,b")
	file := filepath.Join(dir, "pool.go")
	if err := errors.Join(os.Mkdir(dir, 0o777), os.WriteFile(file, nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	add := func(test, model string, r harness.Result) {
		rows = append(rows, driver.Row{Package: "x/pool", Test: test, Model: model, Result: r})
	}
	fail := func(test string, f trace.Failure) {
		add(test, "sc", harness.Result{Verdict: harness.Failed, Failure: &f})
	}
	add("TestFine", "sc", harness.Result{Verdict: harness.Verified, Executions: 3})
	add("TestFine", "tso", harness.Result{Verdict: harness.Sampled, Executions: 4})
	add("TestSlow", "sc", harness.Result{Verdict: harness.Incomplete, Reason: "time ran out"})
	fail("TestLeak", trace.Failure{Kind: trace.Leak, Message: "left behind", Token: "vf1.x", Threads: []trace.Thread{
		{Name: "main"}, {Name: "thread 1", Waiting: "waits for a send", Source: trace.Source{File: file, Line: 7}},
	}})
	fail("TestRace", trace.Failure{Kind: trace.Race, Message: "on n", Threads: []trace.Thread{{Name: "main"}}, Steps: []trace.Step{
		{Op: "note", Location: trace.None, ReadsFrom: trace.None, Culprit: true, Source: trace.Source{File: file, Line: 8}},
		{Op: "note", Location: trace.None, ReadsFrom: trace.None, Culprit: true, Source: trace.Source{File: os.Args[0], Line: 1}},
	}})
	fail("TestOutside", trace.Failure{Kind: trace.Assertion, Message: "pool.go:9: " + hostile})
	add("TestDial", "sc", harness.Result{Verdict: harness.Refused, Reason: "a real address is dialled"})
	for i := range 7 {
		add(fmt.Sprint("TestExec", i), "sc", harness.Result{Verdict: harness.Refused, Reason: fmt.Sprintf("os/exec is used at pool.go:%d", i+20)})
	}
	tab = newTable(newConsole(nil, out, out), s, []driver.Package{{ImportPath: "x/pool", Dir: dir}}, time.Now())
	tab.skip(driver.Skip{Package: "x/pool", Test: "TestLater", Reason: "not today"})
	return root, tab, rows, out
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func wantCounts(t *testing.T, text string, counts map[string]int) {
	t.Helper()
	for part, want := range counts {
		if got := strings.Count(text, part); got != want {
			t.Errorf("%q appears %d times, want %d, in:\n%s", part, got, want, text)
		}
	}
}

func TestSummaryAndRefusals(t *testing.T) {
	t.Setenv("GITHUB_ACTIONS", "")
	_, tab, rows, out := sampleRun(t, &session{})
	tab.finish(rows)
	wantCounts(t, out.String(), map[string]int{
		"\n1 verified, 1 sampled, 3 failed, 8 refused, 1 incomplete, 1 skipped: 7 executions in ": 1,
		"--- refused: 7 tests\nos/exec is used at pool.go:20\n    x/pool TestExec0\n":             1,
		"os/exec": 1, "TestExec1 at pool.go:21": 1, "and 2 more": 1, "--- refused: 1 test\n": 1, "leak: left behind": 1, "title=": 0,
	})
}

func TestAnnotations(t *testing.T) {
	root, tab, rows, out := sampleRun(t, &session{subcommand: "test"})
	t.Setenv("GITHUB_ACTIONS", "true")
	t.Setenv("GITHUB_WORKSPACE", root)
	tab.finish(rows)
	var commands []string
	for line := range strings.Lines(out.String()) {
		if strings.HasPrefix(strings.TrimSpace(line), "::") {
			commands = append(commands, line)
		} else if strings.Contains(line, "##[") {
			t.Errorf("an old form of command is left in %q", line)
		}
	}
	want := `::error file=a%2Cb/pool.go,line=7,title=leak in x/pool TestLeak (sc)::left behind%0A%0AReplay: viewfront test x/pool -replay vf1.x
::error file=a%2Cb/pool.go,line=8,title=race in x/pool TestRace (sc)::on n
::error file=a%2Cb/pool.go,line=9,title=assertion in x/pool TestOutside (sc)::pool.go:9: 100%25 <b>&]]>\x00\xff%0A::error::forged%0A ##[error]forged
::warning file=a%2Cb/pool.go,line=20,title=refused%3A 7 tests::os/exec is used at pool.go:20
::warning title=refused%3A 1 test::a real address is dialled
`
	if got := strings.Join(commands, ""); got != want {
		t.Errorf("got:\n%swant:\n%s", got, want)
	}
}

func TestJUnit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "reports", "junit.xml")
	_, tab, rows, _ := sampleRun(t, &session{junit: path})
	if err := tab.saveJUnit(rows, errors.New("x/other does not build")); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(path)
	var got junitReport
	if err := xml.Unmarshal(text, &got); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	wantText(t, string(text), `<testsuites tests="16" failures="3" errors="10" skipped="1" `,
		`<testsuite name="x/pool" tests="15" failures="3" errors="9" skipped="1" time="0.000">`,
		`name="TestFine (tso)"`, `name="TestLeak"`, `<failure type="leak" message="left behind">`, "-replay vf1.x",
		`<error type="incomplete" message="time ran out">`, `<skipped message="not today">`, "x/other does not build")
	wantText(t, got.Suites[0].Cases[5].Failure.Text, `100% <b>&]]>\x00\xff`)
}
