package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// judgesWholeSearch reports whether the test says something about all of its
// executions together. Workers pool their findings first. Shards cannot, so one
// shard takes all of such a search.
func (c *Config) judgesWholeSearch() bool {
	return c.ExpectFault || c.Outcomes != nil || len(c.MustReach) > 0 || c.Collect != nil
}

// ownShard reports whether this shard has any part in the check, and if not, which has.
func (c *Check) ownShard() (owner int, ok bool) {
	if c.settings.Shards < 2 || !c.config.judgesWholeSearch() {
		return 0, true
	}
	owner = ShardOf(c.place, c.settings.Shards)
	return owner, owner == c.settings.Shard
}

// exhausted reports whether every execution has been seen.
func (c *Check) exhausted() bool {
	_, own := c.ownShard()
	return c.result.Verdict == Verified && own
}

const noExecution = "no execution ran to its end, so nothing was checked"

// requireExecution withholds a pass from a search in which no execution was complete.
func (c *Check) requireExecution(t task, r Result) Result {
	if r.Stop() || r.Executions > 0 {
		return r
	}
	if c.shards() > 0 { // the executions may all be in other shards
		o := c.ownSearch()
		if c.samples() > 0 {
			o = sim.Options{Search: sim.Mixed, Samples: c.samples()}
		}
		o.Enough = func(p sim.Progress) bool { return p.Executions > 0 }
		if probe := c.simulate(c.ctx, t.key, o, t.body); probe.Executions > 0 {
			return r
		}
	}
	r.Verdict, r.Reason = Incomplete, noExecution
	return r
}

// judge holds the result against what the test expects.
func (c *Check) judge() {
	r, config := &c.result, &c.config
	if c.token != nil && !c.replayed && !r.Stop() {
		c.Refuse("the replay token names a search that this test no longer has")
	}
	if c.searches == 0 && c.token == nil && !r.Stop() {
		r.Add(Result{Verdict: Incomplete, Reason: noExecution})
	}
	if r.Verdict == Incomplete && r.Executions > 0 && strings.Contains(r.Reason, errBudget.Error()) {
		r.Verdict, r.Reason, r.Cut = Sampled, "the budget did not reach all of its searches", r.Cut+1
	}
	if c.searches > 1 || r.conclusive() {
		r.Estimate = "" // it would be taken for the whole row's
	}
	// A test that names no models states its expectations for the default one.
	stated := len(config.Models) > 0 || c.modelName == config.defaultModel()
	if r.Verdict == Verified {
		r.Verdict = c.passingVerdict()
	}

	if r.Verdict == Failed && config.ExpectFault {
		if stated && !config.expects(r.Failure.Kind) {
			r.Failure.Message += fmt.Sprintf("\n(the test expects %s, not this %s)", config.expectation(), r.Failure.Kind)
			return
		}
		r.Verdict, r.Expected = c.passingVerdict(), true
		return
	}
	missing := config.missingFrom(*r)
	if r.Stop() || missing == "" {
		return
	}
	// A test's own samples are the same on every run, so it may rely on them.
	ownSamples := config.Samples > 0 && !config.FromBytes && c.token == nil && c.settings.Samples == 0 && c.settings.Seed == 0 && r.Cut == 0 && c.settings.Preemptions == nil
	if stated && (r.Verdict == Verified || ownSamples) {
		c.Report(&trace.Failure{Kind: trace.Assertion, Model: c.modelName, Message: missing})
	} else {
		r.Reason = missing
	}
}

// remark adds to a passing row what its count leaves out.
func (c *Check) remark() {
	r := &c.result
	if r.Stop() || r.Expected {
		return
	}
	if r.Reason == "" && c.config.Remark != nil {
		r.Reason = c.config.Remark(c.modelName)
	}
	add := func(text string) { r.Reason = strings.TrimPrefix(r.Reason+"; "+text, "; ") }
	switch n := c.settings.Preemptions; {
	case n == nil || r.Cut > 0 || c.token != nil || c.config.FromBytes:
	case *n == 1:
		add("every execution with at most 1 preemption")
	default:
		add(fmt.Sprintf("every execution with at most %d preemptions", *n))
	}
	if r.Symmetric && r.Cut == 0 {
		add("up to symmetry")
	}
}

// missingFrom says what the test wanted some execution to do and none did, or returns "".
func (c *Config) missingFrom(r Result) string {
	if c.ExpectFault {
		return "no execution showed the expected " + c.expectation()
	}
	absent := func(wanted []string, seen map[string]int64) []string {
		return slices.DeleteFunc(slices.Clone(wanted), func(s string) bool { return seen[s] > 0 })
	}
	var complaints []string
	if lacking := absent(c.Outcomes, r.Outcomes); len(lacking) > 0 {
		complaints = append(complaints, fmt.Sprintf("no execution had the outcomes %q", lacking))
	}
	if lacking := absent(c.MustReach, r.Reached); len(lacking) > 0 {
		complaints = append(complaints, fmt.Sprintf("no execution reached %q", lacking))
	}
	return strings.Join(complaints, "; ")
}

func (c *Config) expectation() string {
	if len(c.Faults) == 0 {
		return "fault"
	}
	var kinds []string
	for _, kind := range c.Faults {
		kinds = append(kinds, string(kind))
	}
	return strings.Join(kinds, " or ")
}
