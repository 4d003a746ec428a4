package driver

import (
	"context"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
)

// A budget is spent in rounds. The first gives every test a moment, which is
// enough for most. Each later one runs the unsettled tests afresh with more time.
const (
	firstSlice = 200 * time.Millisecond

	// Every test gets this much, for searching and for its first complete
	// execution, even when the budget is gone.
	leastSearching = 20 * time.Millisecond
	leastPatience  = time.Second

	// The early rounds take only a part of what is left, so that the tests that
	// they settle leave their shares to the rest.
	firstRoundShare  = 4
	secondRoundShare = 6

	// The first round waits for an answer for at most this part of the budget.
	firstPatienceShare = 20

	// A round is not worth beginning with less than this part of the budget.
	leastRoundShare = 20
)

type budget struct {
	options  Options
	deadline time.Time
}

func runOnBudget(ctx context.Context, jobs []*job, o Options, observer Observer, pairs *pairs) []Row {
	b := budget{o, time.Now().Add(o.Budget)}
	accounts := make([]*account, len(jobs))
	for i, j := range jobs {
		accounts[i] = &account{latest: j}
	}
	open := slices.Clone(accounts)
	for n := 0; len(open) > 0 && (n == 0 || ctx.Err() == nil && time.Until(b.deadline) > o.Budget/leastRoundShare); n++ {
		b.runRound(ctx, n, open, len(accounts)-len(open), observer)
		if n == 0 {
			pairs.search(ctx, rowsOf(accounts), o.Budget/pairsShare)
		}
		b.giveUp(open, observer)
		open = slices.DeleteFunc(open, func(a *account) bool { return a.settled })
	}
	for _, a := range open {
		for i := range a.rows {
			if r := &a.rows[i]; ctx.Err() != nil && r.Cut > 0 {
				r.Add(incomplete("interrupted"))
			}
		}
		observer.finished(a.rows, a.latest.skips)
	}
	return rowsOf(accounts)
}

func rowsOf(accounts []*account) (rows []Row) {
	for _, a := range accounts {
		rows = append(rows, a.rows...)
	}
	return rows
}

// runRound runs the open tests. Those with no answer yet go first.
func (b budget) runRound(ctx context.Context, n int, open []*account, settled int, observer Observer) {
	unanswered := slices.DeleteFunc(slices.Clone(open), (*account).answered)
	answered := slices.DeleteFunc(slices.Clone(open), func(a *account) bool { return !a.answered() })
	open = slices.Concat(unanswered, answered)
	part := time.Duration(1)
	switch {
	case n == 0:
		part = firstRoundShare
	case n == 1 && len(unanswered) == 0 && len(open) > b.options.workers():
		part = secondRoundShare
	}

	jobs, owners := make([]*job, len(open)), map[*job]*account{}
	for i, a := range open {
		jobs[i] = newJob(a.latest.pkg, a.latest.test, b.options)
		owners[jobs[i]] = a
	}
	round{
		jobs: jobs, workers: b.options.workers(),
		starting: func(i int) { jobs[i].allowance = b.allowance(n, part, open[i], len(open)-i, len(unanswered)-i) },
		progress: func() { observer.progress(jobs, settled) },
		finished: func(j *job) bool {
			a := owners[j]
			if a.record(j, ctx.Err() != nil); a.settled {
				observer.finished(a.rows, j.skips)
			}
			return true
		},
	}.run(ctx)
}

// share divides the time that is left among tests that have yet to start.
func (b budget) share(tests int) time.Duration {
	workers := b.options.workers()
	return max(time.Until(b.deadline), 0) / time.Duration((tests+workers-1)/workers)
}

// patience returns the time for a first answer, when so many tests have yet to try for one.
// The other tests keep a part, since one that hangs would take it all.
func (b budget) patience(unanswered int) time.Duration { return b.share(unanswered) * 3 / 4 }

// allowance returns a test's time in round n, which spends one part in so many of
// what is left. waiting counts the test and those after it in the round, and
// unanswered those of them that have no answer yet.
func (b budget) allowance(n int, part time.Duration, a *account, waiting, unanswered int) *harness.Allowance {
	patience := b.share(waiting)
	searching := patience / part
	if unanswered > 0 {
		patience = max(patience, b.patience(unanswered))
	}
	if limit := b.options.Timeout; limit > 0 {
		left := a.timeLeft(limit)
		searching, patience = min(searching, left), min(patience, left)
	}
	slice := searching / time.Duration(max(a.cut(), 1))
	if n == 0 {
		// The other workers would idle until the round's slowest test gave up.
		patience = max(min(patience, b.options.Budget/firstPatienceShare), leastPatience)
		searching = max(searching, leastSearching)
		slice = min(searching, firstSlice)
	}
	a.patience = patience
	return &harness.Allowance{Round: n, Slice: slice, Searching: searching, AnswerBy: time.Now().Add(patience)}
}

// giveUp settles the unanswered tests that would get less time than has already failed them.
func (b budget) giveUp(open []*account, observer Observer) {
	unanswered := slices.DeleteFunc(slices.Clone(open), func(a *account) bool { return a.settled || a.answered() })
	for i, a := range slices.Backward(unanswered) {
		if b.patience(i+1) > a.patience {
			return
		}
		a.settled = true
		observer.finished(a.rows, a.latest.skips)
	}
}
