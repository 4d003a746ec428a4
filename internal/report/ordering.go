package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A link is a read of another thread's write that does not synchronise, for want of a
// release or an acquire. It is known by its read.

func hasOrder(s *trace.Step, orders ...string) bool {
	return slices.Contains(orders, strings.ToLower(s.Order))
}

func (e execution) lacks(read int) (release, acquire bool) {
	write := e.source(read)
	if write == trace.None || e.Steps[write].Thread == e.Steps[read].Thread || len(e.Steps[read].SyncsWith) > 0 {
		return false, false
	}
	return hasOrder(&e.Steps[write], "relaxed", "acquire"), hasOrder(&e.Steps[read], "relaxed", "release")
}

// fixedLink returns the last link that the fix mends.
func (e execution) fixedLink() int {
	return e.lastStep(func(read int) bool {
		release, acquire := e.lacks(read)
		return acquire && e.fixes(read, trace.Acquire) || release && e.fixes(e.source(read), trace.Release)
	})
}

// fixes reports whether the fix gives a step's line an order that includes the given one.
func (e execution) fixes(step int, order trace.Order) bool {
	at := e.Steps[step].Source
	return e.Fix != nil && slices.ContainsFunc(e.Fix.Changes, func(c trace.Change) bool {
		return c.File == at.File && c.Line == at.Line && (c.To == order || c.To >= trace.AcqRel) && c.Order != order
	})
}

// linkBetween returns a link that would have put one step before another.
func (e execution) linkBetween(first, second int) int {
	return e.lastStep(func(read int) bool {
		release, acquire := e.lacks(read)
		write := e.source(read)
		return (release || acquire) && read < second && write > first &&
			e.Steps[read].Thread == e.Steps[second].Thread && e.Steps[write].Thread == e.Steps[first].Thread
	})
}

func (e execution) explainLink(a *account, read int) bool {
	if read == trace.None {
		return false
	}
	a.say(fmt.Sprintf("At %s, so it need not see what %s did before.", e.brokenLink(read), e.actor(e.source(read))), read, e.source(read))
	return true
}

func (e execution) brokenLink(read int) string {
	write := e.source(read)
	release, acquire := e.lacks(read)
	// A fence may stand in for either, and then the fix knows better.
	if mendsWrite, mendsRead := e.fixes(write, trace.Release), e.fixes(read, trace.Acquire); mendsWrite || mendsRead {
		release, acquire = release && mendsWrite, acquire && mendsRead
	}
	var faults []string
	if release {
		faults = append(faults, "the write does not release")
	}
	if acquire {
		faults = append(faults, "the read does not acquire")
	}
	return fmt.Sprintf("%s %s reads %s from %s's %s at %s, but %s",
		e.cite(read), e.actor(read), e.valued(read, e.Steps[read].Read), e.actor(write), e.verb(write), e.cite(write), strings.Join(faults, " and "))
}

// explainWeakMemory tells of the last thing that no interleaving would do: a read that
// missed a write, or a write that was ordered before an earlier one.
func (e execution) explainWeakMemory(a *account) bool {
	earlier := trace.None
	later := e.lastStep(func(step int) bool {
		if earlier = e.missed(step); earlier == trace.None {
			earlier = e.overtaken(step)
		}
		return earlier != trace.None
	})
	if later == trace.None {
		return false
	}
	s, theirs := &e.Steps[later], brief(e.Steps[earlier].Written)
	if s.Stale {
		seen := "its initial value"
		if s.ReadsFrom != trace.None {
			seen = "written at " + e.number(s.ReadsFrom)
		}
		a.say(fmt.Sprintf("At %s %s reads %s = %s, %s, and misses the %s that %s wrote at %s.",
			e.cite(later), e.actor(later), e.subject(later), brief(s.Read), seen, theirs, e.actor(earlier), e.cite(earlier)), later, earlier)
	} else {
		a.say(fmt.Sprintf("At %s %s writes %s = %s, but that is ordered before the %s that %s wrote at %s, and so is overwritten.",
			e.cite(later), e.actor(later), e.subject(later), brief(s.Written), theirs, e.actor(earlier), e.cite(earlier)), later, earlier)
	}
	if e.Model == "tso" {
		a.say(fmt.Sprintf("That is allowed: the write at %s is still in %s's store buffer.", e.number(earlier), e.actor(earlier)))
		return true
	}
	unordered := fmt.Sprintf("nothing makes %s happen before %s", e.number(earlier), e.number(later))
	if link := e.linkBetween(earlier, later); link != trace.None {
		a.say(fmt.Sprintf("That is allowed: at %s, so %s.", e.brokenLink(link), unordered), link, e.source(link))
	} else {
		a.say("That is allowed, as " + unordered + ".")
		e.explainLink(a, e.fixedLink())
	}
	return true
}

// overtaken returns a write that ran before step and yet follows it in modification order.
func (e execution) overtaken(step int) int {
	if earlier, ok := e.overtakers[step]; ok {
		return earlier
	}
	return trace.None
}

func findOvertakers(f *trace.Failure) map[int]int {
	overtakers := map[int]int{}
	for _, location := range f.Locations {
		first := len(f.Steps) // to run, of the writes that follow
		for _, write := range slices.Backward(location.Writes) {
			if first < write {
				overtakers[write] = first
			}
			first = min(first, write)
		}
	}
	return overtakers
}
