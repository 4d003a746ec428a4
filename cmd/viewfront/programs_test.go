//go:build !race && !vmem

package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/survey"
)

// programs is ordinary Go, in a module that does not import Viewfront.
var programs = newFixture("testdata/programs", survey.AllTests)

func testPrimitives(t *testing.T, wantCode int, args ...string) map[string]record {
	t.Helper()
	return programs.run(t, "test", "primitives", append([]string{"-json"}, args...)...).records(t, wantCode)
}

// ending is a row's verdict, or what stands in for it in the name of a test.
func ending(r record) string {
	if r.Verdict == "verified" && len(r.Warnings) > 0 {
		return "warning"
	}
	return cmp.Or(r.Kind, r.Verdict)
}

func explanation(r record) string { return r.Message + r.Reason + strings.Join(r.Warnings, "\n") }

// checkEndings checks that each test ends as its name says, and points at the user's files.
func checkEndings(t *testing.T, f fixture, pkg string, wantCode int) {
	records := f.run(t, "test", pkg, "-json", "-timeout", "20s").records(t, wantCode)
	packages, _ := f.built()
	for _, p := range packages {
		if !strings.HasSuffix(p.ImportPath, pkg) {
			continue
		}
		for _, test := range p.Tests {
			_, want, special := strings.Cut(test.Name, "_")
			r, ran := records[test.Name+" sc"]
			switch {
			case want == "skip" && !ran:
			case ending(r) != cmp.Or(want, "verified"):
				t.Errorf("%s: %s\n%.1000s", test.Name, ending(r), explanation(r))
			case special && want != "verified" && !regexp.MustCompile(`\.go:\d+`).MatchString(explanation(r)):
				t.Errorf("%s: no source line in %q", test.Name, explanation(r))
			}
		}
	}
}

func TestProgramsEndAsTheirNamesSay(t *testing.T) {
	checkEndings(t, programs, "primitives", 1)
	checkEndings(t, programs, "language", 1)
	checkEndings(t, programs, "parallel", 1)
}

func TestOldVendoredModule(t *testing.T) {
	checkEndings(t, newFixture("testdata/old module", survey.AllTests), "old", 1)
}

func TestEveryAllowedOutcomeIsReached(t *testing.T) {
	counts, most := map[string]int{}, 0
	for _, r := range testPrimitives(t, 1, "-skip", "_", "-args", "-reach=0") {
		n := 0
		if _, err := fmt.Sscanf(r.Message, "reached one of %d", &n); err == nil && n > 1 {
			counts[r.Test], most = n, max(most, n)
		}
	}
	if len(counts) == 0 {
		t.Fatal("no program has several outcomes")
	}
	for n := 1; n <= most; n++ {
		var names []string
		for name, count := range counts {
			if count >= n {
				names = append(names, name)
			}
		}
		for _, r := range testPrimitives(t, 1, "-run", "^("+strings.Join(names, "|")+")$", "-args", fmt.Sprint("-reach=", n)) {
			if !strings.HasPrefix(r.Message, "reached") {
				t.Errorf("%s never has its outcome number %d: %s %s", r.Test, n, r.Verdict, explanation(r))
			}
		}
	}
}

// Go itself vouches for the outcomes that the programs allow.
func TestProgramsPassNatively(t *testing.T) {
	if _, err := os.Stat(programs.dir); err != nil {
		t.Skip(err)
	}
	cmd := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-count=20", "-skip=_|Clock|Simulated", "./primitives")
	cmd.Dir, cmd.Env = programs.dir, append(cmd.Environ(), "GOWORK=off")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestMessagesNameTheUsersLines(t *testing.T) {
	records := testPrimitives(t, 1, "-run", "Global_|LockOrder_|NobodyReceives_|BufferAsArgument_")
	for test, pattern := range map[string]string{
		"TestGlobal_race":           `(?s)write .*memory_test.go:\d+\n(read|write) .*memory_test.go:\d+`,
		"TestBufferAsArgument_race": `(?s)library_test.go:\d+.*library_test.go:\d+`,
		"TestLockOrder_deadlock":    `(?s)WaitGroup.Wait at .*Mutex.Lock at .*Mutex.Lock at `,
		"TestNobodyReceives_leak":   `leak_test.go:\d+; it was started at .*leak_test.go:\d+`,
	} {
		if text := records[test+" sc"].Message; !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("%s: %q does not match %q", test, text, pattern)
		}
	}
}

func TestLeaksFlag(t *testing.T) {
	const both = "NobodyReceives|IdleWorker"
	wantRows(t, testPrimitives(t, 1, "-run", both, "-leaks", "all"), ending, "TestNobodyReceives_leak sc leak", "TestIdleWorker_warning sc leak")
	wantRows(t, testPrimitives(t, 0, "-run", both, "-leaks", "none"), ending, "TestNobodyReceives_leak sc warning", "TestIdleWorker_warning sc warning")
}

func TestSlackFlag(t *testing.T) {
	wantRows(t, testPrimitives(t, 1, "-run", "Watchdog$", "-slack", "2s"), ending, "TestWatchdog sc assertion")
	wantRows(t, testPrimitives(t, 1, "-run", "ShortTimeout|TimeoutPath", "-slack", "0"), ending,
		"TestShortTimeout_assertion sc verified", "TestTimeoutPath_race sc race")
}

func TestRowSaysWhatWasBounded(t *testing.T) {
	wantRows(t, testPrimitives(t, 0, "-run", "LargerMap|SmallMap|SpinOnTheClock"), explanation,
		"TestSpinOnTheClock sc bounded: clock readings, hold-ups",
		"TestEachKeyOfALargerMapComesFirst sc bounded: map orders", "TestEveryOrderOfASmallMap sc")
}

func TestSeedsThatTheTestDoesNotFixVary(t *testing.T) {
	sample := func(seed string) map[string]record {
		return testPrimitives(t, 1, "-run", "Draw|OwnSeed", "-sample", "1", "-seed", seed, "-args", "-draws")
	}
	first, second := sample("1"), sample("2")
	for name, r := range first {
		if varies := r.Message != second[name].Message; varies != strings.Contains(name, "Draw") {
			t.Errorf("%s drew %q, and then %q", name, r.Message, second[name].Message)
		}
	}
}

func TestParallelTestsMeet(t *testing.T) {
	run := func(wantCode int, args ...string) map[string]record {
		return programs.run(t, "test", "parallel", append(args, "-json")...).records(t, wantCode)
	}
	const met = " sc also beside each parallel test that may affect it"
	wantRows(t, run(0, "-run", "Alone|Writer"), explanation, "TestAlone sc", "TestWriter_race sc", "TestSerialWriter sc")
	wantRows(t, run(0, "-run", "UnderLock"), explanation, "TestFirstUnderLock"+met, "TestSecondUnderLock"+met)
	rows := run(1, "-run", "_race", "-budget", "20s")
	wantRows(t, rows, ending, "TestWriter_race sc race", "TestReader_race sc race")
	wantRows(t, run(1, "-replay", rows["TestReader_race sc"].Replay), ending, "TestWriter_race sc race")
}

func TestOneSubtestAlone(t *testing.T) {
	wantRows(t, testPrimitives(t, 0, "-run", "ParallelSubtests/#01"), ending, "TestParallelSubtests_race sc verified")
}

func TestSeedsAndTokensRepeatInAnotherProcess(t *testing.T) {
	failure := func(args ...string) record {
		return testPrimitives(t, 1, append(args, "-run", "UnstableValues")...)["TestUnstableValues_assertion sc"]
	}
	first := failure("-sample", "100", "-seed", "3")
	for _, again := range []record{failure("-sample", "100", "-seed", "3"), failure("-replay", first.Replay)} {
		if again.Message != first.Message || again.Replay != first.Replay || len(again.Warnings) > 0 {
			t.Errorf("got %+v\nand %+v", first, again)
		}
	}
}

// The first release printed the tokens in testdata/tokens.tsv.
func TestOldTokensFindTheirFailures(t *testing.T) {
	table, err := os.ReadFile("testdata/tokens.tsv")
	if err != nil {
		t.Fatal(err)
	}
	replayed, searched := 0, 0
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		var subcommand, pkg, test, kind, token string
		if _, err := fmt.Sscan(line, &subcommand, &pkg, &test, &kind, &token); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		replay := func(token string) (r record) {
			f := map[string]fixture{"check": shop, "test": programs}[subcommand]
			for _, r = range f.run(t, subcommand, pkg, "-json", "-replay", token).records(t, 1) {
				if r.Test != test || r.Kind != kind {
					t.Errorf("%s gave %+v, want a %s in %s", token, r, kind, test)
				}
			}
			return r
		}
		r := replay(token)
		if strings.Contains(explanation(r), "searched afresh") {
			searched++
		} else {
			replayed++
		}
		if again := replay(r.Replay); len(again.Warnings) > 0 {
			t.Errorf("%s: the new token does not fit: %v", test, again.Warnings)
		}
	}
	if replayed == 0 || searched == 0 {
		t.Errorf("%d tokens fitted and %d led to a search; want some of each", replayed, searched)
	}
}
