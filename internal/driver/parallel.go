package driver

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim"
)

// Top-level tests that call Parallel are searched alone first. Then each two of a package
// that may affect each other are searched together, and a failure is that of both.
const (
	// The pairs get as long as their tests took alone, or leastForPairs. On a budget they get a part of it.
	leastForPairs = 10 * time.Second
	pairsShare    = 8
)

type pairs struct {
	tests    []*job
	options  Options
	observer Observer

	held     []Row // until the pairs have been searched
	searched bool
	found    map[testName]harness.Result // each with no Verdict, unless it has failed
}

type testName struct{ pkg, test string }

func isParallel(r Row) bool {
	return r.Footprint != nil && r.Verdict != harness.Failed && r.Verdict != harness.Refused
}

// report passes a row on to the observer, as soon as it is final.
func (p *pairs) report(r Row) {
	if isParallel(r) && !p.searched {
		p.held = append(p.held, r)
	} else {
		p.observer.finished(p.amend([]Row{r}), nil)
	}
}

// amend adds to rows what their pairs have shown.
func (p *pairs) amend(rows []Row) []Row {
	for i := range rows {
		r := &rows[i]
		switch found, ok := p.found[testName{r.Package, r.Test}]; {
		case !ok || !isParallel(*r):
		case found.Failure != nil:
			r.Add(found)
			r.Estimate = ""
		case r.Verdict == harness.Verified:
			r.Executions += found.Executions
			r.Reason = strings.TrimPrefix(r.Reason+"; "+found.Reason, "; ")
		}
	}
	return rows
}

// search runs the pairs among rows. With no limit it chooses its own.
func (p *pairs) search(ctx context.Context, rows []Row, limit time.Duration) {
	jobs, spent := p.plan(rows)
	if limit == 0 {
		limit = max(spent, leastForPairs)
	}
	b := budget{p.options, time.Now().Add(limit)}
	ctx, cancel := context.WithDeadline(ctx, b.deadline.Add(leastPatience))
	defer cancel()
	round{
		jobs: jobs, workers: p.options.workers(),
		starting: func(i int) { jobs[i].allowance = b.forPairs(len(jobs)-i, len(jobs[i].beside)) },
		progress: func() { p.observer.progress(jobs, len(p.tests)) },
		finished: func(j *job) bool { p.record(j); return true },
	}.run(ctx)
	p.searched = true
	p.observer.finished(p.amend(p.held), nil)
}

// plan returns a job for each test that may affect a later one, and the time that all took alone.
func (p *pairs) plan(rows []Row) (jobs []*job, spent time.Duration) {
	alone := map[testName]sim.Footprint{}
	for _, r := range rows {
		if name := (testName{r.Package, r.Test}); isParallel(r) {
			alone[name] = alone[name].Add(r.Footprint)
			spent += r.Elapsed
		}
	}
	footprint := func(j *job) sim.Footprint { return alone[testName{j.pkg.ImportPath, j.test.Name}] }
	parallel := slices.DeleteFunc(slices.Clone(p.tests), func(j *job) bool { return footprint(j) == nil })
	o := p.options
	o.Workers, o.Shard, o.Shards = 0, 0, 0
	for i, j := range parallel {
		pairing := newJob(j.pkg, Test{Name: j.test.Name, Ordinary: true}, o)
		for _, other := range parallel[i+1:] {
			if other.pkg.ImportPath == j.pkg.ImportPath && footprint(j).Meets(footprint(other)) {
				pairing.beside = append(pairing.beside, other.test.Name)
			}
		}
		if pairing.beside != nil {
			jobs = append(jobs, pairing)
		}
	}
	return jobs, spent
}

// forPairs returns the time for one of so many waiting jobs, which has some searches.
func (b budget) forPairs(waiting, searches int) *harness.Allowance {
	share := max(b.share(waiting), leastSearching)
	if limit := b.options.Timeout; limit > 0 {
		share = min(share, limit)
	}
	return &harness.Allowance{Slice: share / time.Duration(searches), Searching: share, AnswerBy: time.Now().Add(share + leastPatience/4)}
}

func (p *pairs) record(j *job) {
	var all harness.Result
	for _, r := range j.rows {
		all.Add(r.Result)
	}
	for i, test := range slices.Concat([]string{j.test.Name}, j.beside) {
		name := testName{j.pkg.ImportPath, test}
		found := p.found[name]
		switch {
		case found.Failure != nil:
		case all.Beside != "" && (i == 0 || test == all.Beside):
			found = harness.Result{Verdict: harness.Failed, Failure: all.Failure}
		case all.Verdict != harness.Verified:
			found.Reason = "bounded: runs beside parallel tests"
		case found.Reason == "":
			found.Reason = "also beside each parallel test that may affect it"
		}
		if i == 0 {
			found.Executions = all.Executions
		}
		p.found[name] = found
	}
}
