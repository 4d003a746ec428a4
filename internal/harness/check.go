package harness

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/repair"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

const progressInterval = 200 * time.Millisecond

// Check is one test under one model. It may consist of many searches, which
// must come in the same order in every process.
type Check struct {
	t         testing.TB
	config    Config
	settings  Settings
	model     model.Model
	modelName string
	place     string // tells it from every other check
	token     *Token // the one to replay, if any
	ctx       context.Context

	result   Result
	searches int     // calls of Explore
	search   string  // the name of the one under way
	tally    *Result // where its executions put their outcomes
	explored int64   // by this process, in finished searches
	advanced time.Time
	replayed bool
	lessons  sim.Lessons // of the present body's samples

	failed  map[string]func(*sim.Thread) // the bodies of searches that failed, by key
	changes repair.Changes               // see TriesFix

	weakening *weakening
}

// Model returns the name of the check's model.
func (c *Check) Model() string { return c.modelName }

// Replaying returns the key of the search that a replay token names, if one was given.
func (c *Check) Replaying() (key string, ok bool) {
	if c.token == nil {
		return "", false
	}
	return c.token.key, true
}

// Report makes f the check's failure, in place of any that it had.
func (c *Check) Report(f *trace.Failure) {
	c.result.Verdict, c.result.Failure, c.result.Reason = Failed, f, ""
}

// Refuse ends the check as one that cannot be simulated.
func (c *Check) Refuse(reason string) { c.result.Add(Result{Verdict: Refused, Reason: reason}) }

// Explore searches body's executions, and counts them in the check's result.
// key tells this search from the check's others, and goes into replay tokens.
// During a replay, a search with another key does nothing and passes.
func (c *Check) Explore(key string, body func(*sim.Thread)) Result {
	return c.explore(task{key: key, body: body})
}

func (c *Check) explore(t task) Result {
	c.searches++
	c.lessons = sim.Lessons{}
	t.until = c.endOfSlice()
	var r Result
	switch samples := c.samples(); {
	case c.token != nil && c.token.key != t.key:
		return Result{Verdict: Sampled}
	case c.token != nil:
		c.replayed = true
		r = c.simulate(c.ctx, t.key, sim.Options{Search: sim.Replay, Token: c.token.execution}, t.body)
	case c.config.FromBytes:
		r = c.divided(t.stage("bytes"), oneUnit(func(ctx context.Context) Result {
			return c.simulate(ctx, t.key, c.ownSearch(), t.body)
		}))
	case c.settings.Preemptions != nil:
		o := sim.Options{Search: sim.Bounded, Preemptions: *c.settings.Preemptions}
		if c.settings.Allowance != nil {
			o.Enough = answeredBy(t.until, 0)
		}
		r = c.divided(t.stage("bounded"), oneUnit(func(ctx context.Context) Result { return c.simulate(ctx, t.key, o, t.body) }))
		r = c.withinBudget(c.requireExecution(t, r))
	case samples > 0:
		r = c.divided(t.stage("samples"), func(ctx context.Context, claim func(int) bool) Result {
			return c.sample(ctx, t, samples, claim)
		})
		r = c.withinBudget(c.requireExecution(t, r))
	default:
		r = c.withinBudget(c.exhaustOrSample(t))
	}
	c.noteFailure(t.key, r, t.body)
	c.result.Add(r)
	return r
}

// Probe searches body's executions without counting them in the check's result,
// and without dividing them. It is for shrinking, and for reference outcomes.
// If the time runs out, so that the caller is left without its answer, a check
// that would have passed is incomplete.
func (c *Check) Probe(key string, body func(*sim.Thread)) (r Result) {
	defer func(explored int64) { c.explored = explored }(c.explored)
	if c.config.Samples > 0 && !c.config.FromBytes {
		r = c.sample(c.ctx, task{key: key, body: body}, c.config.Samples, nil)
	} else {
		r = c.simulate(c.ctx, key, c.ownSearch(), body)
	}
	if r.Verdict == Incomplete && c.ctx.Err() != nil {
		c.result.Add(Result{Verdict: Incomplete, Reason: r.Reason})
	}
	return r
}

// ProbeAll is Probe with an exhaustive search, even in a check that samples. It
// gives up after limit, unless that is 0, and leaves the check's result alone.
func (c *Check) ProbeAll(key string, limit time.Duration, body func(*sim.Thread)) Result {
	defer func(explored int64) { c.explored = explored }(c.explored)
	ctx := c.ctx
	if limit != 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	return c.simulate(ctx, key, sim.Options{Search: sim.Exhaustive}, body)
}

// GiveUp ends the check with the verdict of r, a probe that it cannot do without.
func (c *Check) GiveUp(r Result) { c.result.Add(Result{Verdict: r.Verdict, Reason: r.Reason}) }

// samples returns how many samples each search takes, or 0 if it takes none.
func (c *Check) samples() int {
	if c.settings.Samples > 0 {
		return c.settings.Samples
	}
	return c.config.Samples
}

// passingVerdict returns the best verdict that the check's kind of search can give.
func (c *Check) passingVerdict() Verdict {
	if c.token != nil || c.config.FromBytes || c.samples() > 0 || c.settings.Preemptions != nil {
		return Sampled
	}
	return Verified
}

func (c *Check) ownSearch() sim.Options {
	switch {
	case c.config.FromBytes:
		return sim.Options{Search: sim.Bytes, Bytes: c.config.Bytes}
	case c.config.Interleave:
		return sim.Options{Search: sim.Interleaving}
	}
	return sim.Options{Search: sim.Exhaustive}
}

// options completes o with what holds for all of the check's searches.
func (c *Check) options(o sim.Options) sim.Options {
	o.Model, o.MaxSteps, o.OrdinaryGo = c.model, c.config.MaxSteps, c.config.OrdinaryGo
	o.EveryRetry = c.config.Collect != nil // which is promised the full counts
	// Shards could not agree to do without symmetry, and goroutines often prove to differ.
	o.NoSymmetry = o.NoSymmetry || c.settings.NoSymmetry || o.EveryRetry || c.config.OrdinaryGo && c.shards() > 0
	o.Reorder, o.Lessons, o.Keep = c.reorder(c.changes), &c.lessons, c.settings.Keep && !c.config.OrdinaryGo
	o.Leaks, o.Slack = leakPolicies[c.settings.Leaks], c.settings.EffectiveSlack()
	return o
}

// simulate runs one search in this process.
func (c *Check) simulate(ctx context.Context, key string, o sim.Options, body func(*sim.Thread)) Result {
	if ctx.Err() != nil {
		return Result{Verdict: Incomplete, Reason: whyStopped(ctx)}
	}
	o = c.options(o)
	o.Progress = func(p sim.Progress) { c.advance(p.Executions) }
	o.Explaining = func() { command.tell(Message{Kind: Explaining, Test: c.t.Name(), Model: c.modelName}) }
	r := Result{}
	c.tally = &r
	o.Restart = func() { r = Result{} }
	found := sim.Explore(ctx, o, body)
	c.explored += found.Executions
	c.advance(0)

	r.Verdict, r.Executions, r.Reason, r.Warnings = verdicts[found.Verdict], found.Executions, found.Reason, found.Warnings
	r.Indivisible, r.Symmetric, r.Asymmetric = found.Indivisible && !found.Asymmetric, found.Symmetric, found.Asymmetric
	if found.Verdict == sim.Verified && len(found.Bounded) > 0 {
		slices.Sort(found.Bounded)
		r.Reason = "bounded: " + strings.Join(found.Bounded, ", ")
	}
	if o.Search == sim.Estimate {
		helping := time.Duration(max(c.settings.Workers, 1) * max(c.shards(), 1))
		r.Estimate, r.TooLarge = found.Size.String(), found.Size.Exceeds(o.Limit*helping)
	}
	if r.Failure = found.Failure; r.Failure != nil && r.Failure.Token != "" {
		token := Token{Model: c.modelName, test: testDigest(c.t.Name()), place: c.place, mark: simulatorMark, key: key, execution: r.Failure.Token}
		r.Failure.Token = token.String()
	}
	c.noteFailure(key, r, body)
	if r.Verdict == Failed {
		r.Executions++ // the failing one
	}
	if err := ctx.Err(); err != nil && (r.Reason == err.Error() || r.Reason == context.Cause(ctx).Error()) {
		r.Reason = whyStopped(ctx)
	}
	return r
}

var leakPolicies = map[Leaks]sim.Leaks{LikelyLeaks: sim.LikelyLeaks, AllLeaks: sim.AllLeaks, NoLeaks: sim.NoLeaks}

var verdicts = map[sim.Verdict]Verdict{
	sim.Verified: Verified, sim.Sampled: Sampled, sim.Failed: Failed, sim.Incomplete: Incomplete, sim.Refused: Refused,
}

func whyStopped(ctx context.Context) string {
	if cause := context.Cause(ctx); !errors.Is(cause, context.Canceled) {
		return cause.Error()
	}
	return "interrupted"
}

// advance tells the command how far the check has come, if it has not heard lately.
func (c *Check) advance(executions int64) {
	if command != nil && !c.TriesFix() && time.Since(c.advanced) >= progressInterval {
		c.advanced = time.Now()
		command.tell(Message{
			Kind: Advance, Test: c.t.Name(), Model: c.modelName, Search: c.search,
			Result: Result{Executions: c.explored + executions},
		})
	}
}
