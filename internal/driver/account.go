package driver

import (
	"cmp"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// account is what a budget's rounds have learnt of one top-level test.
type account struct {
	latest   *job
	rows     []Row
	patience time.Duration // that the latest round had for it
	settled  bool          // more time would change nothing, or is not allowed
}

// answered reports whether the test has run, and no row of it is incomplete.
func (a *account) answered() bool {
	return len(a.rows) > 0 && !slices.ContainsFunc(a.rows, func(r Row) bool { return r.Verdict == harness.Incomplete })
}

// cut returns the number of searches that want more time.
func (a *account) cut() (searches int) {
	for _, r := range a.rows {
		searches += r.Cut
	}
	return searches
}

// timeLeft returns what the open rows have not used of a limit for each.
func (a *account) timeLeft(limit time.Duration) (left time.Duration) {
	if len(a.rows) == 0 {
		return limit
	}
	for _, r := range a.rows {
		if r.Cut > 0 || r.Verdict == harness.Incomplete {
			left += max(limit-r.Elapsed, 0)
		}
	}
	return left
}

// record takes in a round's run of the test.
func (a *account) record(j *job, interrupted bool) {
	overdue := interrupted || j.ended.After(j.allowance.AnswerBy)
	unsure := false
	for _, r := range j.rows {
		if r.Cut > 0 && r.Verdict == harness.Failed && !r.failedInSearch() && r.Failure.Kind == trace.Assertion {
			unsure = true
			r.Failure.Message += "\n(-budget cut its search short, which a test that tallies its own executions may notice)"
		}
	}
	known := len(a.rows) > 0
	for _, r := range j.rows {
		i := slices.IndexFunc(a.rows, func(old Row) bool { return old.Test == r.Test && old.Model == r.Model })
		switch {
		case i >= 0:
			a.rows[i] = merge(a.rows[i], r, overdue, j.options.Samples > 0 || j.options.Preemptions != nil)
		case !known || !overdue || r.Verdict != harness.Incomplete || !a.answered():
			a.rows = append(a.rows, r)
		}
	}
	if !overdue { // a row that stood for an unfinished test has given way to its subtests' rows
		a.rows = slices.DeleteFunc(a.rows, func(old Row) bool {
			return old.Stop() && !old.failedInSearch() && !slices.ContainsFunc(j.rows, func(r Row) bool { return old.Test == r.Test && old.Model == r.Model })
		})
	}
	a.latest = j

	wantsMore := slices.ContainsFunc(a.rows, func(r Row) bool {
		return r.Verdict == harness.Sampled && r.Cut > 0 || r.Verdict == harness.Incomplete && overdue
	})
	limit := j.options.Timeout
	a.settled = !wantsMore && !unsure || limit > 0 && a.timeLeft(limit) < limit/leastRoundShare
}

// failedInSearch reports whether the row holds a failing execution.
func (r Row) failedInSearch() bool { return r.Verdict == harness.Failed && r.Failure.Token != "" }

// merge returns a row after one more round. overdue says that the round ran
// out of time, and repeated that it began with the same executions as the one before.
func merge(old, again Row, overdue, repeated bool) Row {
	r := again
	switch {
	case old.failedInSearch():
		return old
	case !old.Verdict.Passed() || again.Stop() && again.Verdict != harness.Incomplete:
	case old.Cut == 0:
		return old
	case again.Stop() || again.Cut > 0:
		if again.Stop() && overdue {
			r = old
		}
		if r.Executions = old.Executions + again.Executions; repeated {
			r.Executions = max(old.Executions, again.Executions)
		}
		r.Estimate = cmp.Or(again.Estimate, old.Estimate)
	}
	r.Elapsed = old.Elapsed + again.Elapsed
	return r
}
