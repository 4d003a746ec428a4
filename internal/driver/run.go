package driver

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
)

const (
	progressInterval = 200 * time.Millisecond

	// helpAfter is how long a test runs alone before idle workers join it.
	// Most tests are over by then.
	helpAfter = 20 * time.Millisecond
)

// Run runs the selected tests of the built packages, and returns their rows.
// If ctx is cancelled, the unfinished tests are reported as incomplete.
// No process is left running when it returns.
func Run(ctx context.Context, packages []Package, o Options, observer Observer) []Row {
	var jobs []*job
	for _, p := range packages {
		for _, test := range p.Tests {
			if o.Selects(test.Name) {
				jobs = append(jobs, newJob(p, test, o))
			}
		}
	}
	pairs := &pairs{tests: jobs, options: o, observer: observer, found: map[testName]harness.Result{}}
	observer.Row = pairs.report
	if o.Budget > 0 && o.Replay == "" {
		return pairs.amend(runOnBudget(ctx, jobs, o, observer, pairs))
	}
	var rows []Row
	round{
		jobs: jobs, workers: o.workers(),
		progress: func() { observer.progress(jobs, 0) },
		finished: func(j *job) bool {
			observer.finished(j.rows, j.skips)
			rows = append(rows, j.rows...)
			return !o.FailFast || !slices.ContainsFunc(j.rows, func(r Row) bool { return r.Verdict == harness.Failed })
		},
	}.run(ctx)
	if o.FailFast && ExitCode(rows, false) == ExitFailed {
		pairs.search(ctx, nil, 0)
	} else {
		pairs.search(ctx, rows, 0)
	}
	return pairs.amend(rows)
}

func (o Options) workers() int { return cmp.Or(o.Workers, runtime.GOMAXPROCS(0)) }

// round runs each of some jobs once.
type round struct {
	jobs    []*job
	workers int

	starting func(index int) // may be nil; called by the worker that leads the job
	progress func()
	finished func(*job) (goOn bool) // called in the jobs' order
}

func (r round) run(ctx context.Context) {
	waiting := make(chan int, len(r.jobs))
	for i := range r.jobs {
		waiting <- i
	}
	close(waiting)

	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for range r.workers {
		workers.Go(func() {
			for i := range waiting {
				if r.starting != nil {
					r.starting(i)
				}
				r.jobs[i].lead(ctx)
			}
			for j := neediest(r.jobs, nil); j != nil; j = neediest(r.jobs, j) {
				j.help(ctx)
			}
		})
	}

	tick := time.NewTicker(progressInterval)
	defer tick.Stop()
	for left := r.jobs; len(left) > 0; {
		select {
		case <-tick.C:
			r.progress()
		case <-left[0].done:
			if !r.finished(left[0]) {
				return
			}
			left = left[1:]
		}
	}
}

// neediest returns the shared, unfinished job with the fewest helpers. A worker
// that has just helped a job waits for it, so as not to join it again.
func neediest(jobs []*job, last *job) *job {
	if last != nil {
		<-last.done
	}
	var best *job
	for _, j := range jobs {
		if j.shared && !j.finished() && (best == nil || j.helpers.Load() < best.helpers.Load()) {
			best = j
		}
	}
	if best != nil {
		best.helpers.Add(1)
	}
	return best
}

func (o Observer) finished(rows []Row, skips []Skip) {
	for _, row := range rows {
		if o.Row != nil {
			o.Row(row)
		}
	}
	for _, skip := range skips {
		if o.Skip != nil {
			o.Skip(skip)
		}
	}
}

// progress reports on a round of jobs. settled is the number of tests that are in no further round.
func (o Observer) progress(jobs []*job, settled int) {
	if o.Progress == nil {
		return
	}
	var running []Progress
	done := settled
	for _, j := range jobs {
		if j.finished() {
			done++
		} else if p, ok := j.progress(); ok {
			running = append(running, p)
		}
	}
	o.Progress(running, done, settled+len(jobs))
}
