package driver

import (
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

func TestRoundsAddUp(t *testing.T) {
	var (
		cut      = harness.Result{Verdict: harness.Sampled, Executions: 3, Cut: 1}
		verified = harness.Result{Verdict: harness.Verified, Executions: 10}
		nothing  = incomplete("no time")
		failed   = harness.Result{Verdict: harness.Failed, Executions: 1, Failure: &trace.Failure{Token: "t"}}
		crashed  = failure(trace.Panic, "outside")
	)
	for name, tt := range map[string]struct {
		rounds     []harness.Result
		overdue    bool
		want       harness.Verdict
		executions int64
		settled    bool
	}{
		"samples add":                     {[]harness.Result{cut, cut}, false, harness.Sampled, 6, false},
		"a whole search counts alone":     {[]harness.Result{cut, verified}, false, harness.Verified, 10, true},
		"a short round loses no answer":   {[]harness.Result{cut, nothing}, true, harness.Sampled, 3, false},
		"nor a verdict":                   {[]harness.Result{verified, cut}, true, harness.Verified, 10, true},
		"nor a failure":                   {[]harness.Result{failed, verified}, false, harness.Failed, 1, true},
		"a later crash is reported":       {[]harness.Result{verified, crashed}, true, harness.Failed, 0, true},
		"want of time earns another try":  {[]harness.Result{nothing}, true, harness.Incomplete, 0, false},
		"another limit earns no more":     {[]harness.Result{nothing}, false, harness.Incomplete, 0, true},
		"a first answer replaces nothing": {[]harness.Result{nothing, cut}, true, harness.Sampled, 3, false},
	} {
		var a account
		for _, r := range tt.rounds {
			j := &job{rows: []Row{{Result: r}}, allowance: &harness.Allowance{}}
			if tt.overdue {
				j.ended = time.Now()
			}
			a.record(j, false)
		}
		if r := a.rows[0]; len(a.rows) != 1 || r.Verdict != tt.want || r.Executions != tt.executions || a.settled != tt.settled {
			t.Errorf("%s: got %+v", name, a)
		}
	}
}

func TestAnswersComeBeforeMoreTime(t *testing.T) {
	b := budget{Options{Workers: 2}, time.Now().Add(100 * time.Hour)}
	if first := b.allowance(0, firstRoundShare, &account{}, 100, 100); first.Slice > firstSlice {
		t.Errorf("a search got %v while others had not begun", first.Slice)
	}
	sampled := &account{rows: []Row{{Result: harness.Result{Verdict: harness.Sampled, Cut: 4}}}}
	if more := b.allowance(2, 1, sampled, 100, 0); more.Slice.Round(time.Minute) != 30*time.Minute {
		t.Errorf("each of 4 searches, in one of 100 tests on 2 workers, got %v of 100 hours", more.Slice)
	}
	if retry := b.allowance(1, 1, &account{}, 100, 1); time.Until(retry.AnswerBy) < 50*time.Hour {
		t.Errorf("the only test without an answer got %v of 100 hours", time.Until(retry.AnswerBy))
	}
}
