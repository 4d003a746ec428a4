package harness

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim"
)

// Most searches are tiny, so one opens as an exhaustive search and is over
// before samples could help. If it is not, a few samples look for a shallow
// fault that a depth-first search would reach late.
const (
	openingRuns   = 200
	openingTime   = 20 * time.Millisecond
	fewRuns       = 8 // it gets these on a slow machine too, so that a tiny test always fails the same way
	fewRunsTime   = 2 * time.Second
	fewRunsSteps  = 4000 // a test that takes more for those is not tiny
	scoutSamples  = 96
	scoutingTime  = 250 * time.Millisecond
	scoutingShare = 4               // the samples get at most this part of the task's time
	afterthought  = 5 * time.Second // the limit that an estimate supposes, once the real one has run out
	reserveShare  = 5               // this part is kept for samples, in case the estimate was low
	barrenShare   = 4               // and all the rest, if the search has completed no execution after this part
)

var (
	errBudget = errors.New("its share of the budget ran out")
	// firstSearch keeps a slow TestMain from using up the time for searching.
	firstSearch = sync.OnceValue(time.Now)
	never       time.Time
)

// task is one body to search.
type task struct {
	key   string
	body  func(*sim.Thread)
	until time.Time // when to settle for samples, or never

	// subtest, if set, gives the task of searching one subtest alone.
	subtest func(name string) task
}

func (t task) stage(name string) string { return t.key + "/" + name }

func passed(until time.Time) bool { return until != never && !time.Now().Before(until) }

// answeredBy ends a search once until has passed and an execution is complete,
// counting the known ones.
func answeredBy(until time.Time, known int64) func(sim.Progress) bool {
	if until == never {
		return nil
	}
	return func(p sim.Progress) bool { return known+p.Executions > 0 && passed(until) }
}

// conclusive reports whether no further search could change the verdict.
func (r Result) conclusive() bool { return r.Verdict != Sampled && r.Verdict != Incomplete }

// endOfSlice returns the time by which a search that begins now should end.
func (c *Check) endOfSlice() time.Time {
	if a := c.settings.Allowance; a != nil {
		return time.Now().Add(min(a.Slice, a.Searching-time.Since(firstSearch()), time.Until(a.AnswerBy)))
	}
	if deadline, limited := c.ctx.Deadline(); limited && c.config.OrdinaryGo {
		return deadline
	}
	return never
}

// exhaustOrSample explores all of a task's executions if there is time, and otherwise samples them.
func (c *Check) exhaustOrSample(t task) Result {
	// Only the last stage can verify, so the stages before it count only if it does not.
	r := Result{}
	if c.scouts(t) {
		r = c.dividedAmong(0, t.stage("scout"), oneUnit(func(ctx context.Context) Result { return c.scout(ctx, t) }))
		if r.conclusive() || r.TooLarge && t.until == never {
			return c.requireExecution(t, r)
		}
	}
	outOfTime := func() bool { return c.ctx.Err() != nil || passed(t.until) && r.Executions > 0 }
	if c.splits(t, r) && !outOfTime() {
		if parts := c.eachSubtest(t, r.Subtests); !parts.Entangled {
			return parts
		}
	}
	if !r.TooLarge && !outOfTime() {
		whole := c.exhaust(t, r.Executions)
		whole.Restarted = r.Verdict != ""
		if t.until == never && c.timedOut(whole) && !c.config.Interleave {
			whole.Add(c.estimate(context.WithoutCancel(c.ctx), t, afterthought))
		}
		if whole.conclusive() || whole.Indivisible || t.until == never {
			return c.requireExecution(t, whole)
		}
		whole.Add(r)
		r = whole
	}
	var rest Result
	if !outOfTime() {
		rest = c.divided(t.stage("rest"), func(ctx context.Context, claim func(int) bool) Result {
			return c.sampleOn(ctx, t, r.Executions, claim)
		})
	}
	// The exhaustive search's step limit does not explain why no sample was complete.
	tooLong := strings.HasPrefix(r.Reason, (&search.StepLimitError{Limit: sim.DefaultMaxSteps}).Error())
	if r.Verdict != Incomplete || c.isAboutTime(r.Reason) || tooLong && r.Executions+rest.Executions == 0 {
		r.Verdict, r.Reason = Incomplete, ""
	}
	r.Add(rest)
	r.Restarted = true
	if r.Verdict == Incomplete && c.settings.Allowance == nil {
		r.Reason = c.whyNotExhausted(t, r)
	}
	return r
}

func (c *Check) whyNotExhausted(t task, r Result) string {
	reason := r.Reason
	switch {
	case c.interrupted():
		return "interrupted"
	case !c.isAboutTime(reason):
	case t.until == never || r.Executions == 0:
		return whyStopped(c.ctx)
	default:
		reason = "the test is too large to exhaust in the time limit"
	}
	if r.Executions > 0 {
		reason += fmt.Sprintf("; samples followed, and none of %d executions failed", r.Executions)
	}
	return reason
}

// isAboutTime reports whether an incomplete search's reason is only that it was told to stop.
func (c *Check) isAboutTime(reason string) bool {
	return reason == "" || reason == sim.ErrEnough.Error() || reason == errBudget.Error() || c.ctx.Err() != nil && reason == whyStopped(c.ctx)
}

// timedOut reports whether a search was making headway when the time limit ended it.
func (c *Check) timedOut(r Result) bool {
	return r.Verdict == Incomplete && r.Executions > 0 && c.ctx.Err() != nil && r.Reason == whyStopped(c.ctx) && !c.interrupted()
}

func (c *Check) interrupted() bool { return command != nil && command.interrupted.Err() != nil }

// scouts reports whether anything comes before the exhaustive search.
func (c *Check) scouts(t task) bool {
	switch {
	case c.settings.Direct:
		return false
	case t.until != never:
		return true
	}
	// A test may count its body's runs, and only the command can then run it again.
	// One that expects a fault expects the first that the exhaustive search finds.
	return (command != nil || c.config.OrdinaryGo) && c.shards() == 0 && !c.config.ExpectFault && !c.config.Interleave
}

// scout settles a small search, and of a large one takes a few samples and an estimate.
func (c *Check) scout(ctx context.Context, t task) Result {
	r := Result{Verdict: Sampled}
	if c.shards() == 0 { // every shard would count it
		start, o := time.Now(), c.ownSearch()
		hurried := c.settings.Allowance != nil && c.settings.Allowance.Round == 0
		o.Enough = func(p sim.Progress) bool {
			runs, spent := p.Executions+p.Discarded, time.Since(start)
			long := p.Steps > fewRunsSteps && (runs > 0 || hurried)
			return runs >= openingRuns || spent > openingTime && (runs >= fewRuns || spent > fewRunsTime || long) || p.Executions > 0 && passed(t.until)
		}
		if r = c.simulate(ctx, t.key, o, t.body); r.conclusive() {
			return r
		}
		// The step limit would stop the whole search too.
		r.TooLarge = !c.isAboutTime(r.Reason)
	}

	seeds, spare := c.freshSeeds(t.stage("scout")), scoutingTime
	if t.until != never {
		spare = min(spare, time.Until(t.until)/scoutingShare)
	}
	if spare > 0 || r.Executions == 0 {
		end := time.Now().Add(spare)
		o := sim.Options{Search: sim.Mixed, Samples: scoutSamples, Seed: seeds.Uint64(), Enough: func(sim.Progress) bool { return passed(end) }}
		r.Add(c.simulate(ctx, t.key, o, t.body))
	}

	if left := time.Until(t.until); t.until != never && left > 0 && !r.conclusive() && !r.TooLarge && !c.splits(t, r) && !c.config.Interleave {
		r.Add(c.estimate(ctx, t, left))
	}
	return r
}

// estimate sizes up the exhaustive search, which would have the given time.
// Its probes count for nothing, unless one fails.
func (c *Check) estimate(ctx context.Context, t task, limit time.Duration) Result {
	end := time.Now().Add(scoutingTime)
	o := sim.Options{Search: sim.Estimate, Seed: c.freshSeeds(t.stage("estimate")).Uint64(), Limit: limit}
	o.Enough = func(sim.Progress) bool { return passed(end) }
	r := c.simulate(ctx, t.key, o, t.body)
	if r.conclusive() {
		return r
	}
	return Result{Estimate: r.Estimate, TooLarge: r.TooLarge}
}

// exhaust runs the exhaustive search, leaving some of the task's time for samples.
func (c *Check) exhaust(t task, known int64) Result {
	o := c.ownSearch()
	if t.until != never {
		left := time.Until(t.until)
		late, barren := answeredBy(t.until.Add(-left/reserveShare), known), answeredBy(time.Now().Add(left/barrenShare), known)
		o.Enough = func(p sim.Progress) bool { return late(p) || c.config.OrdinaryGo && p.Executions == 0 && barren(p) }
	}
	search := func(ctx context.Context, claim func(int) bool) Result {
		o.Claim = claim
		return c.simulate(ctx, t.key, o, t.body)
	}
	if c.config.Interleave {
		return c.divided(t.stage("all"), oneUnit(func(ctx context.Context) Result { return search(ctx, nil) }))
	}
	r := c.divided(t.stage("all"), search)
	if r.Asymmetric && r.Verdict == Incomplete && c.shards() == 0 {
		o.NoSymmetry = true
		r = c.divided(t.stage("all again"), search)
	}
	r.Indivisible = r.Indivisible || r.Asymmetric
	return r
}

// withinBudget turns a search that a budget cut short into a sampled one.
func (c *Check) withinBudget(r Result) Result {
	if c.settings.Allowance == nil || r.Verdict != Incomplete || r.Indivisible || c.interrupted() {
		return r
	}
	aboutTime := c.isAboutTime(r.Reason)
	switch {
	case r.Executions > 0:
		r.Verdict, r.Cut = Sampled, 1
		if r.Reason, _, _ = strings.Cut(r.Reason, ". "); aboutTime { // advice on a limit is too long for a remark
			r.Reason = ""
		}
	case aboutTime:
		r.Reason = errBudget.Error() + " before any execution was complete"
	}
	return r
}
