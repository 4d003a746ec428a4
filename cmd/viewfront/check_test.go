//go:build !race && !vmem

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPassingRows(t *testing.T) {
	wantRows(t, checkShop(t, "orders", "-json", "-run", "Pass|NotStress").records(t, 0), withCount,
		"TestPassRelease rc11 verified 2",
		"TestPassThroughHelper rc11 verified 1",
		"TestPassTwoRuns rc11 verified 10",
		"TestPassParallel/two rc11 verified 6",
		"TestPassParallel/three rc11 verified 90",
		"TestPassTwoModels sc verified 3",
		"TestPassTwoModels tso verified 4",
		"TestPassOutcomes rc11 verified 4",
		"TestPassExpected rc11 verified expected assertion",
		"FuzzPass/seed#0 rc11 sampled 1")
}

func TestJSONHasTheCauseAndTheFix(t *testing.T) {
	r := checkShop(t, "orders", "-json", "-run", "FailSecondRun").records(t, 1)["TestFailSecondRun/a_b rc11"]
	wantText(t, r.Cause, "misses the 1", "the write does not release")
	if len(r.Fix) != 1 || r.FixVerdict != "verified" {
		t.Fatalf("got %+v, want one change that is verified", r)
	}
	fix := r.Fix[0]
	source, err := os.ReadFile(fix.File)
	if err != nil || fix.From != "Relaxed" || fix.To != "Release" {
		t.Fatalf("got %+v: %v", fix, err)
	}
	wantText(t, strings.Split(string(source), "\n")[fix.Line-1], "ready.Store(1, publish)")
}

func TestOnlyStressTestsAreBuilt(t *testing.T) {
	checkShop(t, "orders", "-run", "PassRelease")
	packages, err := shop.built()
	if len(packages) != 3 {
		t.Errorf("built %+v, want mixed, orders and ordinary", packages)
	}
	wantText(t, fmt.Sprint(err), "broken_test.go:9", "noSuchBody")
}

func TestFailingRows(t *testing.T) {
	o := checkShop(t, "orders", "-json", "-run", "Fail")
	wantRows(t, o.records(t, 1), withKind,
		"TestFailSecondRun/a_b rc11 failed assertion",
		"TestFailPanic rc11 failed panic",
		"TestFailRace rc11 failed race",
		"TestFailDeadlock rc11 failed deadlock",
		"TestFailAfterRun rc11 failed assertion",
		"TestFailBeforeRun rc11 failed assertion",
		"TestFailOuterT rc11 failed assertion",
		"TestFailToSkip rc11 refused",
		"TestFailInCleanup rc11 failed panic",
		"TestFailByExit rc11 failed panic",
		"TestFailOneSubtest/good rc11 verified",
		"TestFailOneSubtest/bad rc11 failed assertion")
	wantText(t, o.stderr, "too late", "too early", "the wrong t", "in cleanup", "exit status 7", "bodies_test.go:26")
}

func TestTable(t *testing.T) {
	o := checkShop(t, "orders", "-run", "PassExpected|PassSkipped|PassOutcomes|Parallel/two|FailSecondRun", "-v")
	wantText(t, o.stdout, "VERDICT", "TestPassParallel/two", "(found the expected assertion)", "stale <data>", "not today",
		"1  00\n", "Replay: viewfront check ./testdata/shop/orders -replay vf1.", "3 verified, 0 sampled, 1 failed, 0 refused, 1 skipped")
	if o.code != 1 || strings.Contains(o.stdout, "\x1b") || strings.Contains(o.stdout, "three") {
		t.Errorf("exit code %d, and:\n%s", o.code, o.stdout)
	}
}

func TestAnotherModel(t *testing.T) {
	wantRows(t, checkShop(t, "orders", "-json", "-model", "sc", "-run", "PassOutcomes|PassExpected|TwoModels").records(t, 0), withCount,
		"TestPassOutcomes sc verified 3", "TestPassExpected sc verified 2", "TestPassTwoModels sc verified 3")
	o := checkShop(t, "orders", "-json", "-model", "ra", "-run", "TwoModels")
	wantRows(t, o.records(t, 2), withCount)
	wantText(t, o.stderr, "written only for sc and tso")
}

func TestFlagsOfGoTest(t *testing.T) {
	wantRows(t, checkShop(t, "orders", "-json", "-run", "PassParallel|PassRelease", "-skip", "Release|Parallel/two").records(t, 0), withCount,
		"TestPassParallel/three rc11 verified 90")
	o := checkShop(t, "orders", "-json", "-run", "Arguments", "-short", "-args", "-greeting", "it's me", "rest")
	wantText(t, o.records(t, 1)["TestArguments rc11"].Message, "true it's me [rest]")
	wantText(t, o.stderr, " -short -replay vf1.", ` -args -greeting 'it'\''s me' rest`)
	o = checkShop(t, "orders", "-run", "PassRelease|PassOutcomes", "-args", "-unheard")
	if wantText(t, o.stdout, "--- refused: 2 tests", "not defined: -unheard"); o.code != 2 {
		t.Errorf("an unknown argument gave exit code %d", o.code)
	}
}

func TestNoTestMatches(t *testing.T) {
	o := checkShop(t, "orders", "-json", "-run", "Nothing")
	wantRows(t, o.records(t, 2), withCount)
	wantText(t, o.stderr, `matches -run "Nothing"`)
}

func TestReplayAndPictures(t *testing.T) {
	first := checkShop(t, "orders", "-json", "-run", "FailSecondRun", "-model", "rc11,sc").records(t, 1)["TestFailSecondRun/a_b rc11"]
	page, graph := filepath.Join(t.TempDir(), "f.html"), filepath.Join(t.TempDir(), "f.dot")
	again := checkShop(t, "orders", "-json", "-replay", first.Replay, "-html", page, "-dot", graph).records(t, 1)
	wantRows(t, again, func(r record) string { return r.Message + " " + r.Replay }, "TestFailSecondRun/a_b rc11 "+first.Message+" "+first.Replay)
	for path, want := range map[string]string{page: "stale &lt;data&gt;", graph: "digraph"} {
		text, _ := os.ReadFile(path)
		wantText(t, string(text), want)
	}
	if o := checkShop(t, "mixed", "-replay", first.Replay); o.code != 2 {
		t.Errorf("another package's token gave exit code %d", o.code)
	}
	if o := checkShop(t, "orders", "-replay", first.Replay[:len(first.Replay)-2]); o.code != 2 {
		t.Errorf("a cut token gave exit code %d\n%s", o.code, o.stdout)
	}
}

func TestSampling(t *testing.T) {
	wantRows(t, checkShop(t, "orders", "-json", "-sample", "3", "-run", "LargeOutcomes|Endless").records(t, 0), withCount,
		"TestLargeOutcomes rc11 sampled 3", "TestEndless rc11 sampled 3")
	token := func() string {
		return checkShop(t, "orders", "-json", "-sample", "500", "-seed", "7", "-run", "FailSecondRun").records(t, 1)["TestFailSecondRun/a_b rc11"].Replay
	}
	if a, b := token(), token(); a == "" || a != b {
		t.Errorf("one seed gave the failures %q and %q", a, b)
	}
}

func TestPreemptionBound(t *testing.T) {
	// With none, the three threads run whole, in any order.
	r := checkShop(t, "orders", "-json", "-preemptions", "0", "-workers", "2", "-run", "Medium").records(t, 0)["TestMedium rc11"]
	if r.Verdict != "sampled" || r.Executions != 6 || r.Reason != "every execution with at most 0 preemptions" {
		t.Errorf("got %+v", r)
	}
	r = checkShop(t, "orders", "-json", "-preemptions", "9", "-budget", "100ms", "-run", "Endless").records(t, 0)["TestEndless rc11"]
	if r.Verdict != "sampled" || r.Reason != "" {
		t.Errorf("a bounded search that was cut short gave %+v", r)
	}
}

// largeCount is 12!/(4!4!4!).
const largeCount = 34650

func TestWorkersAddUp(t *testing.T) {
	verified := fmt.Sprint(" rc11 verified ", largeCount)
	wantRows(t, checkShop(t, "orders", "-json", "-workers", "6", "-run", "Large|HiddenTally").records(t, 0), withCount,
		"TestLargeCount"+verified, "TestLargeOutcomes"+verified, "TestLargeOwnTally"+verified, "TestHiddenTally"+verified)
}

func TestShardsAddUp(t *testing.T) {
	sums := map[string]record{}
	for i := range 3 {
		o := checkShop(t, "orders", "-json", "-workers", "2", "-shard", fmt.Sprint(i, "/3"), "-run", "Large|PassTwoRuns|PassExpected|Absorbed")
		for key, r := range o.records(t, 0) {
			if r.Test == "TestLargeCount" && (r.Executions < largeCount/6 || r.Executions > largeCount/2) {
				t.Errorf("shard %d has %d of %d executions", i, r.Executions, largeCount)
			}
			r.Executions += sums[key].Executions
			r.ExpectedFault += sums[key].ExpectedFault
			sums[key] = r
		}
	}
	verified := fmt.Sprint(" rc11 verified ", largeCount)
	wantRows(t, sums, withCount, "TestLargeCount"+verified, "TestLargeOutcomes"+verified, "TestLargeOwnTally"+verified,
		"TestPassTwoRuns rc11 verified 10", "TestPassExpected rc11 verified expected assertion")
}

func TestTimeLimit(t *testing.T) {
	t.Parallel()
	records := checkShop(t, "orders", "-json", "-timeout", "300ms", "-workers", "3", "-run", "Endless|Stuck").records(t, 3)
	wantRows(t, records, withKind, "TestEndless rc11 incomplete", "TestStuck rc11 incomplete", "TestStuckOutside rc11 incomplete")
	wantText(t, records["TestEndless rc11"].Reason, "the time limit of 300ms ran out")
	wantText(t, records["TestStuck rc11"].Reason, "simulat")
	wantText(t, records["TestStuckOutside rc11"].Reason, "killed after the time limit of 300ms: the search was over")
}

func TestOrdinaryGoInBodies(t *testing.T) {
	wantRows(t, checkShop(t, "mixed", "-json").records(t, 1), withKind,
		"TestGoStatement rc11 verified", "TestChannelBetweenThreads rc11 verified", "TestWaitGroupForThreads rc11 verified",
		"TestLockers rc11 verified", "TestContexts rc11 verified", "TestAtomicsStaySequential rc11 verified",
		"TestQueueBesideAChannel rc11 verified", "TestNativeCodeOutsideTheBody rc11 verified",
		"TestTally rc11 verified", "TestOuterVariableIsFresh rc11 verified", "TestLoopWithoutAHint rc11 verified",
		"TestRoundsThatRememberInACallee rc11 verified",
		"TestRelaxedFlagInAGoroutine rc11 failed race", "TestNobodySends rc11 failed deadlock",
		"TestAtomicBehindAnInterface rc11 failed assertion", "TestOverwrittenCells rc11 failed race", "TestCopiedCells rc11 failed race")
}

func TestRacesOnOrdinaryMemory(t *testing.T) {
	wantRows(t, checkShop(t, "ordinary", "-json").records(t, 1), withKind,
		"TestRacyPublication rc11 failed race", "TestRacyVariable rc11 failed race", "TestRacyResult rc11 failed race", "TestRacyMap rc11 failed race",
		"TestGivesUpLate rc11 failed assertion", "TestChainOfFlags rc11 failed assertion", "TestEndlessLog rc11 failed assertion", "TestEndlessMap rc11 failed assertion",
		"TestFineMeaning rc11 verified", "TestFineSkippedOperands rc11 verified", "TestFineRecover rc11 verified",
		"TestFineFlagOutsideTheBody rc11 verified",
		"TestFinePublication rc11 verified", "TestFineUnderALock rc11 verified", "TestFineNeighbours rc11 verified", "TestFineAfterTheCall rc11 verified")
	wantText(t, checkShop(t, "ordinary", "-run", "RacyVariable").stdout, "write by both@35 at ", "ordinary_test.go:43")
}
