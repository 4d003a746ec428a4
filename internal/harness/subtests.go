package harness

import (
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/sim"
)

// subtestKey starts the key of a search of one subtest. The whole test's key is "".
const subtestKey = "/"

// Subtests tells an execution which of its test's direct subtests to run.
//
// Run together, the subtests' executions multiply. If none of them can affect
// what follows it, each is searched with the others left out, and they only add.
type Subtests struct {
	check *Check
	only  *string // nil for all
}

// Admit reports whether to run the subtest with this name. One that is left out counts as passed.
func (s Subtests) Admit(name string) bool {
	s.check.tally.addSubtest(name)
	return s.only == nil || *s.only == name
}

// Entangle says that a subtest may affect another, or the rest of its parent:
// it changed or synchronised on something that outlives it, or ran beside a
// goroutine that is not its own. The verdict rests on every such case being told.
func (s Subtests) Entangle() { s.check.tally.Entangled = true }

// ExploreSubtests is [Check.Explore] for a test whose subtests are part of its execution.
func (c *Check) ExploreSubtests(body func(*sim.Thread, Subtests)) Result {
	with := func(key string, only *string) task {
		return task{key: key, body: func(main *sim.Thread) { body(main, Subtests{c, only}) }}
	}
	whole := with("", nil)
	whole.subtest = func(name string) task { return with(subtestKey+name, &name) }
	if key, replaying := c.Replaying(); replaying {
		if name, ok := strings.CutPrefix(key, subtestKey); ok {
			return c.explore(whole.subtest(name))
		}
	}
	return c.explore(whole)
}

// splits reports whether to search the subtests that scouting met one at a time.
// A complete execution of them all, none entangled, shows that the failure of
// one alone is also a failure of the whole test. Shards could disagree about that.
func (c *Check) splits(t task, scouted Result) bool {
	return t.subtest != nil && len(scouted.Subtests) > 1 && !scouted.Entangled && scouted.Executions > 0 && c.shards() == 0
}

// eachSubtest searches the named subtests, and any more that it meets, sharing
// the task's time among them. It gives up if one proves to be entangled.
func (c *Check) eachSubtest(t task, names []string) Result {
	r := Result{Subtests: slices.Clone(names)}
	for searched := map[string]bool{}; len(searched) < len(r.Subtests); {
		name := r.Subtests[slices.IndexFunc(r.Subtests, func(name string) bool { return !searched[name] })]
		part := t.subtest(name)
		if t.until != never {
			part.until = time.Now().Add(time.Until(t.until) / time.Duration(len(r.Subtests)-len(searched)))
		}
		searched[name] = true
		r.Add(c.exhaustOrSample(part))
		if r.Entangled || r.Stop() && r.conclusive() {
			break
		}
	}
	r.Estimate = "" // it would be taken for the whole test's
	return r
}
