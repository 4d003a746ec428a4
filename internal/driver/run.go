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
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var jobs []*job
	for _, p := range packages {
		for _, test := range p.Tests {
			if o.Selects(test.Name) {
				jobs = append(jobs, newJob(p, test, o))
			}
		}
	}
	waiting := make(chan *job, len(jobs))
	for _, j := range jobs {
		waiting <- j
	}
	close(waiting)

	var workers sync.WaitGroup
	defer workers.Wait()
	for range cmp.Or(o.Workers, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for j := range waiting {
				j.lead(ctx)
			}
			for j := neediest(jobs, nil); j != nil; j = neediest(jobs, j) {
				j.help(ctx)
			}
		})
	}

	tick := time.NewTicker(progressInterval)
	defer tick.Stop()
	var rows []Row
	for next := 0; next < len(jobs); {
		select {
		case <-tick.C:
			observer.progress(jobs)
		case <-jobs[next].done:
			j := jobs[next]
			next++
			observer.finished(j)
			rows = append(rows, j.rows...)
			if o.FailFast && slices.ContainsFunc(j.rows, func(r Row) bool { return r.Verdict == harness.Failed }) {
				cancel()
				return rows
			}
		}
	}
	return rows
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

func (o Observer) finished(j *job) {
	for _, row := range j.rows {
		if o.Row != nil {
			o.Row(row)
		}
	}
	for _, skip := range j.skips {
		if o.Skip != nil {
			o.Skip(skip)
		}
	}
}

func (o Observer) progress(jobs []*job) {
	if o.Progress == nil {
		return
	}
	var running []Progress
	done := 0
	for _, j := range jobs {
		if j.finished() {
			done++
		} else if p, ok := j.progress(); ok {
			running = append(running, p)
		}
	}
	o.Progress(running, done, len(jobs))
}
