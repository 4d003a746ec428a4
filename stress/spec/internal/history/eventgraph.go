package history

import (
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// none marks a call that has no partner.
const none = -1

// match pairs each successful take with the put of its item, in both directions.
func (h *History) match() (partner []int, v *Violation) {
	partner = slices.Repeat([]int{none}, len(h.Calls))
	for take := range h.takes().All() {
		put := none
		for c := range h.puts().All() {
			if h.Calls[c].Arg == h.Calls[take].Result.Value {
				put = c
			}
		}
		switch {
		case put == none:
			return nil, h.violation("matching", "%s returned an item that no call put in", take)
		case partner[put] != none:
			return nil, h.violation("at most once", "the item of %s went to both %s and %s", put, partner[put], take)
		}
		partner[put], partner[take] = take, put
	}
	return partner, nil
}

// eventGraph is a container's calls as Compass sees them.
type eventGraph struct {
	*History
	partner []int
	local   Relation // happens-before, with each put before its take
	commit  Relation // what the conditions so far demand of the order of commits
}

// EventGraph checks Compass's consistency conditions without the abstract
// state. It reads HappensBefore and Seen.
func (h *History) EventGraph() *Violation {
	switch h.Object.Kind {
	case object.Exchanger:
		return h.synchronisedPairs()
	case object.Lock, object.Semaphore, object.RWLock:
		if v := h.UnlockToLock(); v != nil {
			return v
		}
		return h.justifiedTries(h.HappensBefore)
	}
	partner, v := h.match()
	if v != nil {
		return v
	}
	g := eventGraph{History: h, partner: partner, local: slices.Clone(h.HappensBefore)}
	g.local.close()
	for take := range h.takes().All() {
		put := partner[take]
		if g.local[put].Has(take) {
			return h.violation("matching", "%s happens before %s, whose item it returned", take, put)
		}
		if !h.Seen[take].Has(put) {
			return h.violation("matching", "%s does not synchronise with %s, which returned its item", put, take)
		}
		g.local.add(put, take)
	}
	g.commit = slices.Clone(g.local)
	for c := range h.Calls {
		if v := g.check(c); v != nil {
			return v
		}
	}
	return nil
}

func (g *eventGraph) check(c int) *Violation {
	switch call := g.Calls[c]; {
	case call.Op.Action == object.Put && !call.Result.OK:
		return g.checkFull(c)
	case !call.Op.Action.Takes():
		return nil
	case !call.Result.OK:
		if call.Op.Waits && !g.mayBeClosed(c) {
			return g.violation("empty", "%s gave up although nothing had closed the queue", c)
		}
		for put := range (g.local[c] & g.puts()).All() {
			if !g.takenBefore(put, c) {
				return g.violation("empty", "%[1]s happens before %[2]s, and its item had not been taken", put, c)
			}
		}
	case call.Op.Action == object.TakeOldest:
		for older := range (g.local[g.partner[c]] & g.puts()).All() {
			if !g.takenBefore(older, c) {
				return g.violation("FIFO", "%s happens before %s, but its item had not been taken by the time of %s", older, g.partner[c], c)
			}
		}
	default:
		for newer := range (g.local[c] & g.puts()).All() {
			if g.local[newer].Has(g.partner[c]) && !g.takenBefore(newer, c) {
				return g.violation("LIFO", "%s happens between %s and %s, but its item had not been taken", newer, g.partner[c], c)
			}
		}
	}
	return nil
}

// takenBefore demands that put's item be taken before c commits, and reports
// whether some order of commits still meets every demand.
func (g *eventGraph) takenBefore(put, c int) bool {
	take := g.partner[put]
	if take == none || g.commit[take].Has(c) {
		return false
	}
	g.commit.add(take, c)
	return true
}

func (g *eventGraph) mayBeClosed(c int) bool {
	for closer := range g.where(true, object.Close).All() {
		if !g.local[closer].Has(c) {
			return true
		}
	}
	return false
}

// checkFull mirrors the rule for empty results, as Compass's queues have no
// bound: a put may be refused only if enough items could have been there.
func (g *eventGraph) checkFull(c int) *Violation {
	if g.mayBeClosed(c) {
		return nil
	}
	if g.Object.Capacity == 0 || g.Calls[c].Op.Waits {
		return g.violation("full", "%s was refused although it can always succeed", c)
	}
	var present Set
	for put := range g.puts().All() {
		if take := g.partner[put]; !g.local[put].Has(c) && (take == none || !g.local[c].Has(take)) {
			present |= Of(put)
		}
	}
	if present.len() >= g.Object.Capacity {
		return nil
	}
	v := g.violation("full", "%s was refused", c)
	v.Detail += fmt.Sprintf(" when at most %d of %d places can have been in use", present.len(), g.Object.Capacity)
	v.Culprits |= present
	return v
}

// AbstractState checks what Compass's form with the abstract state adds to
// EventGraph. In every schedule that timing admits, each successful call has a
// commit point of its own at which the sequential model gives its result.
func (h *History) AbstractState(timing Timing) *Violation {
	return h.inEverySchedule(timing, h.puts()|h.takes(), "abstract state",
		"in one schedule of this execution, the successful calls have no commit points that keep an abstract "+string(h.Object.Kind))
}
