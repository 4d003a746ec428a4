package driver

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
)

// job is one top-level test. Its rows come from the leading process. Helpers
// run the same test, only to take their share of its searches.
type job struct {
	pkg     Package
	test    Test
	beside  []string // see harness.Settings
	options Options
	shared  bool
	helpers atomic.Int32
	direct  atomic.Bool // see harness.Settings
	keep    atomic.Bool

	allowance *harness.Allowance // nil without a budget
	begun     chan struct{}      // closed once allowance and options are final

	searches *searches
	helping  context.Context // ends when helpers are of no more use
	dismiss  context.CancelFunc

	mu      sync.Mutex
	current Progress
	since   time.Time                    // when the current search began
	parts   map[*process]harness.Message // each process's latest progress in it

	done  chan struct{} // closed once rows and skips are set
	rows  []Row
	skips []Skip
	ended time.Time
}

func newJob(p Package, test Test, o Options) *job {
	j := &job{pkg: p, test: test, options: o, searches: newSearches(), begun: make(chan struct{}), done: make(chan struct{})}
	j.shared = o.Workers > 1 && !test.Whole && o.Replay == ""
	j.keep.Store(test.Tallies)
	j.helping, j.dismiss = context.WithCancel(context.Background())
	return j
}

func (j *job) finished() bool {
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}

// lead runs the test and concludes the job.
func (j *job) lead(ctx context.Context) {
	defer close(j.done)
	defer j.dismiss()
	if reason := j.pkg.Refusal; reason != "" {
		r := harness.Result{Verdict: harness.Refused, Reason: reason}
		j.rows, j.ended = []Row{{Package: j.pkg.ImportPath, Test: j.test.Name, Model: j.options.firstModel(), Result: r}}, time.Now()
		return
	}
	if o := &j.options; j.test.Whole && o.Shards > 1 {
		if owner := harness.ShardOf(j.pkg.ImportPath+" "+j.test.Name, o.Shards); owner != o.Shard {
			r := harness.Result{Verdict: harness.Verified, Reason: harness.SearchedBy(owner, o.Shards)}
			if o.Samples > 0 || o.Preemptions != nil {
				r.Verdict = harness.Sampled
			}
			j.rows = []Row{{Package: j.pkg.ImportPath, Test: j.test.Name, Model: o.firstModel(), Result: r}}
			return
		}
		o.Shard, o.Shards = 0, 0
	}
	close(j.begun)
	t := j.runProcess(ctx, context.Background(), j.shared)
	j.dismiss()
	if t.tallies && ctx.Err() == nil {
		j.keep.Store(true)
		j.direct.Store(true)
		t = j.runProcess(ctx, context.Background(), false)
	}
	rows, failedOutside := t.conclude()
	// A test that checks its own tally after stress.Run has seen only this process's
	// share, or samples as well, so it may have failed for that reason alone.
	restarted := slices.ContainsFunc(rows, func(r Row) bool { return r.Restarted })
	if (failedOutside && (j.searches.wereSplit() || restarted) || j.searches.wentWrong()) && ctx.Err() == nil {
		j.direct.Store(failedOutside)
		t = j.runProcess(ctx, context.Background(), false)
		rows, _ = t.conclude()
	}
	j.rows, j.skips, j.ended = rows, t.skips, time.Now()
}

func (j *job) help(ctx context.Context) {
	select {
	case <-j.begun:
	case <-j.helping.Done():
		return
	}
	select {
	case <-time.After(helpAfter):
		j.runProcess(ctx, j.helping, true)
	case <-j.helping.Done():
	}
}

// advance notes a process's progress.
func (j *job) advance(p *process, m harness.Message) {
	j.mu.Lock()
	defer j.mu.Unlock()
	// A helper that starts late runs through checks that are already over.
	if m.Kind == harness.BeginCheck && p.helper {
		return
	}
	for _, other := range j.parts {
		if other.Search != m.Search {
			j.parts = nil
		}
	}
	if j.parts == nil || m.Kind == harness.BeginCheck {
		j.parts, j.since = map[*process]harness.Message{}, time.Now()
	}
	j.current = Progress{Package: j.pkg.ImportPath, Test: m.Test, Model: m.Model}
	if m.Kind == harness.Advance {
		j.parts[p] = m
	}
}

func (j *job) progress() (Progress, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	p := j.current
	p.Elapsed = time.Since(j.since)
	for _, m := range j.parts {
		p.Executions += m.Result.Executions
	}
	return p, p.Test != ""
}
