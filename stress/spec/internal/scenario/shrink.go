package scenario

import (
	"iter"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Shrink returns a failing scenario such that no smaller one fails: none with
// fewer threads or fewer calls, and no more of the other. If expired cuts that
// short, it returns the best so far and false. The scenario returned is s, or the
// last for which fails reported true.
func Shrink(o *object.Object, s Scenario, fails func(Scenario) bool, expired func() bool) (small Scenario, fewest bool) {
	// firstFailing replaces s by the first candidate that fails.
	firstFailing := func(candidates iter.Seq[Scenario]) bool {
		for c := range candidates {
			if expired() {
				break
			}
			if len(c.Threads) > 0 && c.Check(o) == nil && fails(c) {
				s = c
				return true
			}
		}
		return false
	}
	// Most faults show in a tiny scenario, and those cost next to nothing to try.
	if size := s.Size(); firstFailing(All(o, Size{min(size.Threads, 2), min(size.Calls, 3)})) {
		return s, true
	}
	for firstFailing(s.reductions()) {
	}
	// No cut fails, but a smaller scenario of another shape might.
	size := s.Size()
	smaller := func(yield func(Scenario) bool) {
		for c := range All(o, size) {
			if c.Size() == size || !yield(c) {
				return
			}
		}
	}
	fewest = firstFailing(smaller) || !expired()
	return s, fewest
}

// reductions yields the scenarios one cut away from s, the boldest cuts first.
func (s Scenario) reductions() iter.Seq[Scenario] {
	var all []Scenario
	edit := func(change func(*Scenario)) {
		c := s.clone()
		change(&c)
		all = append(all, c.withoutIdleThreads())
	}
	for t := range s.Threads {
		edit(func(c *Scenario) { c.Threads[t] = nil })
	}
	for t, ops := range s.Threads {
		edit(func(c *Scenario) { c.Setup, c.Threads[t] = append(c.Setup, ops...), nil })
		for u := range s.Threads {
			if u != t {
				edit(func(c *Scenario) { c.Threads[u], c.Threads[t] = append(c.Threads[u], ops...), nil })
			}
		}
	}
	for i := range s.Size().Calls {
		edit(func(c *Scenario) { c.remove(i) })
	}
	// An item's put and take often have to go together.
	for i := range s.Size().Calls {
		for j := range i {
			edit(func(c *Scenario) { c.remove(i); c.remove(j) })
		}
	}
	return slices.Values(all)
}

// remove deletes call i, counting through the setup and then each thread.
func (s *Scenario) remove(i int) {
	ops := &s.Setup
	for t := 0; i >= len(*ops); t++ {
		i -= len(*ops)
		ops = &s.Threads[t]
	}
	*ops = slices.Delete(*ops, i, i+1)
}
