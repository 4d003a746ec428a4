//go:build !race && !vmem

package main

import "testing"

func TestBudgetAnswersEveryTest(t *testing.T) {
	records := checkShop(t, "orders", "-json", "-budget", "3s", "-run", "Endless|VastSubtests|Medium|PassOutcomes|PassExpected|ExactTally").records(t, 0)
	for _, name := range []string{"TestEndless", "TestVastSubtests/a", "TestVastSubtests/b", "TestVastSubtests/c"} {
		if r := records[name+" rc11"]; r.Verdict != "sampled" || r.Executions == 0 {
			t.Errorf("%s: got %+v, want samples", name, r)
		}
		delete(records, name+" rc11")
	}
	wantRows(t, records, withCount, "TestVastSubtests/small rc11 verified 2", "TestMedium rc11 verified 1680", "TestExactTally rc11 verified 1000",
		"TestPassOutcomes rc11 verified 4", "TestPassExpected rc11 verified expected assertion")
}

func TestSpentBudgetStillAnswers(t *testing.T) {
	for _, more := range [][]string{nil, {"-workers", "3"}, {"-sample", "100000000"}} {
		o := checkShop(t, "orders", append(more, "-json", "-budget", "1ns", "-run", "Endless|VastSubtests/[ab]$")...)
		wantRows(t, o.records(t, 0), withKind, "TestEndless rc11 sampled", "TestVastSubtests/a rc11 sampled", "TestVastSubtests/b rc11 sampled")
	}
}

func TestBudgetReachesLaterSearches(t *testing.T) {
	o := checkShop(t, "orders", "-json", "-budget", "1h", "-workers", "2", "-run", "VastThenSmall")
	wantRows(t, o.records(t, 1), withKind, "TestVastThenSmall rc11 failed assertion")
}

func TestTimeoutCapsAShareOfTheBudget(t *testing.T) {
	o := checkShop(t, "orders", "-json", "-budget", "1h", "-timeout", "300ms", "-run", "Endless")
	wantRows(t, o.records(t, 0), withKind, "TestEndless rc11 sampled")
}

func TestBudgetPassesNothingThatHangs(t *testing.T) {
	t.Parallel()
	o := checkShop(t, "orders", "-json", "-budget", "500ms", "-run", "Stuck")
	wantRows(t, o.records(t, 3), withKind, "TestStuck rc11 incomplete", "TestStuckOutside rc11 incomplete")
}

func TestSamplesComeBeforeALargeSearch(t *testing.T) {
	wantRows(t, checkShop(t, "orders", "-json", "-timeout", "20s", "-run", "Shallow|ExactTally").records(t, 1), withKind,
		"TestShallow rc11 failed assertion", "TestExactTally rc11 verified")
}
