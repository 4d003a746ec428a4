package weaken

import (
	"cmp"
	"context"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/vmem"
)

// A Verdict is what the checks say about an ordering.
type Verdict string

// The verdicts.
const (
	Needed     Verdict = "needed"                 // a check fails without it
	NotShown   Verdict = "not shown to be needed" // every check that reaches it passes without it
	NotReached Verdict = "not reached"            // no check runs it
	Incomplete Verdict = "incomplete"             // no check failed, but one did not finish
)

// A Trial is the making of some sites weaker, all at once, and its outcome.
type Trial struct {
	Sites []Site     // one, those alike on one line, or all of a file's that have one order
	To    vmem.Order // for a fence, Relaxed means removed

	Verdict  Verdict
	Evidence driver.Row // the row that failed, or that did not finish
	Passed   int        // checks that reached a site and passed
}

// Trials returns what there is to try: each site a step weaker or, by file, all
// its Release sites made relaxed and then all its Acquire sites.
func (s *Study) Trials(byFile bool) (trials []Trial) {
	sites := s.resolved(func(site Site) bool {
		return s.options.Replay != "" || slices.ContainsFunc(s.checks, func(c *check) bool { return c.reaches(site) })
	})
	for _, site := range sites {
		switch {
		case !byFile && site.Order == 0:
			trials = append(trials, Trial{Sites: []Site{site}})
		case !byFile:
			for _, weaker := range site.simulated().Weaker() {
				to := vmem.Order(weaker)
				i := slices.IndexFunc(trials, func(t Trial) bool { return t.To == to && t.Sites[0].simulated() == site.simulated() })
				if i < 0 {
					i, trials = len(trials), append(trials, Trial{To: to})
				}
				trials[i].Sites = append(trials[i].Sites, site)
			}
		case site.Order == vmem.Release || site.Order == vmem.Acquire:
			i := slices.IndexFunc(trials, func(t Trial) bool { return t.Sites[0].File == site.File && t.Sites[0].Order == site.Order })
			if i < 0 {
				i, trials = len(trials), append(trials, Trial{To: vmem.Relaxed})
			}
			trials[i].Sites = append(trials[i].Sites, site)
		}
	}
	return trials
}

// Run runs the trials side by side, and calls done with each in their order.
func (s *Study) Run(ctx context.Context, trials []Trial, done func(Trial)) {
	waiting, finished := make(chan int, len(trials)), make([]chan Trial, len(trials))
	for i := range trials {
		waiting <- i
		finished[i] = make(chan Trial, 1)
	}
	close(waiting)
	var workers sync.WaitGroup
	defer workers.Wait()
	for range cmp.Or(s.options.Workers, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := range waiting {
				finished[i] <- s.try(ctx, trials[i])
			}
		})
	}
	for _, f := range finished {
		done(<-f)
	}
}

func (s *Study) try(ctx context.Context, t Trial) Trial {
	t.Verdict = NotReached
	for _, c := range s.checks {
		// A check that was cut short may not have come to the site yet.
		if !slices.ContainsFunc(t.Sites, c.reaches) {
			if c.Package == t.Sites[0].Package && c.Stop() && t.Verdict != Incomplete {
				t.Verdict, t.Evidence = Incomplete, c.Row
			}
			continue
		}
		row := s.rerun(ctx, c, t.changes(), "")
		if row.Verdict == harness.Failed && s.mayFailAnyway(ctx, c, row) {
			row.Result = harness.Result{Verdict: harness.Incomplete, Reason: "run alone, it does not pass with nothing weakened either"}
		}
		switch {
		case row.Verdict == harness.Failed:
			t.Verdict, t.Evidence = Needed, row
			return t
		case row.Stop():
			t.Verdict, t.Evidence = Incomplete, row
		default:
			if t.Passed++; t.Verdict == NotReached {
				t.Verdict = NotShown
			}
		}
		if ctx.Err() != nil {
			t.Verdict, t.Evidence = Incomplete, driver.Row{Result: harness.Result{Reason: "interrupted"}}
			break
		}
	}
	return t
}

// mayFailAnyway reports whether a failure may not be the weakening's doing. That can
// be so if the baseline did not see every execution, or if the failure is not
// of an execution at all: a subtest may not work without its siblings.
func (s *Study) mayFailAnyway(ctx context.Context, c *check, failed driver.Row) bool {
	if c.Verdict == harness.Verified && failed.Failure.Token != "" {
		return false
	}
	// A token that no longer fits is refused: its execution needs the weakening.
	control := s.rerun(ctx, c, nil, failed.Failure.Token).Verdict
	return control == harness.Failed || control == harness.Incomplete
}

// rerun runs one check, and returns its worst row.
func (s *Study) rerun(ctx context.Context, c *check, changes []trace.Change, replay string) driver.Row {
	o := s.options
	o.Run = "^" + strings.ReplaceAll(regexp.QuoteMeta(c.Test), "/", "$/^") + "$"
	o.Workers, o.Env = 1, harness.WeakeningEnv(changes)
	if o.Replay = replay; replay != "" {
		o.Samples, o.Models = 0, nil
	}
	worst := driver.Row{Package: c.Package, Test: c.Test}
	for _, r := range driver.Run(ctx, []driver.Package{c.pkg}, o, driver.Observer{}) {
		// Its parents and its subtests run too, but each is a check of its own.
		if r.Test != c.Test {
			continue
		}
		before := worst.Verdict
		if worst.Add(r.Result); worst.Verdict != before {
			worst = r
		}
	}
	if worst.Verdict == "" {
		worst.Verdict, worst.Reason = harness.Incomplete, "it did not run when asked for alone"
	}
	return worst
}

func (t Trial) changes() (changes []trace.Change) {
	for _, s := range t.Sites {
		changes = append(changes, trace.Change{Site: s.simulated(), To: trace.Order(t.To)})
	}
	return changes
}

// Replay runs the execution of the options' token with the trial's sites
// weakened, and returns the row if it fails.
func (s *Study) Replay(ctx context.Context, t Trial) (failed driver.Row, ok bool) {
	o := s.options
	o.Env = harness.WeakeningEnv(t.changes())
	for _, r := range driver.Run(ctx, s.Packages, o, driver.Observer{}) {
		if r.Verdict == harness.Failed && r.Failure.Token != "" {
			return r, true
		}
	}
	return driver.Row{}, false
}
