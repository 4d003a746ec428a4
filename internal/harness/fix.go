package harness

import (
	"context"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/repair"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// The search for a fix gets fixTime, and fixFactor times what the failure took to find.
const (
	fixTime   = 10 * time.Second
	fixFactor = 3
)

// TriesFix reports whether the check is being run again, to try a change of orderings.
// Only its verdict matters then, so a failure need not be made smaller.
func (c *Check) TriesFix() bool { return c.changes != nil }

// noteFailure keeps the body of a search that failed, so that it can be replayed.
func (c *Check) noteFailure(key string, r Result, body func(*sim.Thread)) {
	if r.Verdict == Failed {
		if c.failed == nil {
			c.failed = map[string]func(*sim.Thread){}
		}
		c.failed[key] = body
	}
}

// reorder returns the orders of the test with changes applied, or nil for those written.
func (c *Check) reorder(changes repair.Changes) func(trace.Site) trace.Order {
	base := c.config.Reorder
	if c.weakening != nil {
		return compose(c.weakening.order, base)
	}
	if changes == nil {
		return base
	}
	return compose(base, changes.Order)
}

// compose applies one reordering after another. Either may be nil.
func compose(first, second func(trace.Site) trace.Order) func(trace.Site) trace.Order {
	switch {
	case second == nil:
		return first
	case first == nil:
		return second
	}
	return func(site trace.Site) trace.Order {
		site.Order = first(site)
		return second(site)
	}
}

// suggestFix adds to the check's failure the smallest change of orderings with which
// the whole check passes. One execution, replayed or fuzzed, could confirm nothing.
func (c *Check) suggestFix(explore func(*Check), took time.Duration) {
	if c.result.Verdict != Failed || c.token != nil || c.config.FromBytes || c.weakening != nil {
		return
	}
	ctx, cancel := context.WithTimeout(c.ctx, fixTime+fixFactor*took)
	defer cancel()
	first := c.witness(ctx)
	if first == nil || len(first.Sites) == 0 {
		return
	}
	var latest Result
	changes, err := repair.Find(ctx, first, func(changes repair.Changes) *repair.Witness {
		again := &Check{t: c.t, config: c.config, settings: c.settings, model: c.model, modelName: c.modelName, place: c.place,
			ctx: ctx, changes: changes, result: Result{Verdict: Verified}}
		again.settings.Shared, again.settings.Shards = false, 0
		explore(again)
		if latest = again.result; latest.Verdict == Verified {
			latest.Verdict = again.passingVerdict()
		}
		return again.witness(ctx)
	})
	switch {
	case err != nil:
	case changes == nil:
		c.result.Failure.Fix = new(trace.Fix)
	case latest.Verdict.Passed() || latest.Verdict == Incomplete:
		c.result.Failure.Fix = &trace.Fix{Changes: changes, Verdict: string(latest.Verdict), Executions: latest.Executions}
	}
}

// witness returns the check's failing execution, if it has one.
func (c *Check) witness(ctx context.Context) *repair.Witness {
	if c.result.Verdict != Failed {
		return nil
	}
	f := c.result.Failure
	token, err := ParseToken(f.Token)
	body := c.failed[token.key]
	if err != nil || body == nil {
		return nil
	}
	sites := slices.Clone(f.Sites)
	for i := 0; i < len(sites) && c.config.Reorder != nil; i++ {
		sites[i].Order = c.config.Reorder(sites[i])
	}
	return &repair.Witness{Sites: sites, StillFails: func(changes repair.Changes) bool {
		c.tally = new(Result)
		o := c.options(sim.Options{Token: token.execution})
		o.Reorder = c.reorder(changes)
		return sim.StillFails(ctx, o, body)
	}}
}
