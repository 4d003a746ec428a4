package scenario

import (
	"cmp"
	"iter"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// All yields every fair scenario within limit, those with fewer threads and
// then fewer calls first. Of scenarios that differ only in the order of
// interchangeable threads it yields one.
func All(o *object.Object, limit Size) iter.Seq[Scenario] {
	return func(yield func(Scenario) bool) {
		e := enumeration{object: o, yield: yield}
		for threads := 1; threads <= min(limit.Threads, limit.Calls); threads++ {
			for calls := threads; calls <= limit.Calls; calls++ {
				if !e.ofSize(Size{threads, calls}) {
					return
				}
			}
		}
	}
}

type enumeration struct {
	object *object.Object
	yield  func(Scenario) bool
}

func (e enumeration) ofSize(size Size) bool {
	longestSetup := size.Calls - size.Threads
	if size.Threads == 1 {
		longestSetup = 0 // it would be the same sequence again
	}
	for n := range longestSetup + 1 {
		for setup := range e.sequences(n) {
			if !e.addThreads(Scenario{Setup: setup}, Size{size.Threads, size.Calls - n}) {
				return false
			}
		}
	}
	return true
}

// addThreads completes s in every way that uses up exactly what is left.
func (e enumeration) addThreads(s Scenario, left Size) bool {
	if left.Threads == 0 {
		return s.unfair(e.object) || e.yield(s.clone())
	}
	shortest := 1
	if left.Threads == 1 {
		shortest = left.Calls
	}
	for n := shortest; n <= left.Calls-left.Threads+1; n++ {
		for ops := range e.sequences(n) {
			if e.object.Parties == 0 && len(s.Threads) > 0 && e.compare(s.Threads[len(s.Threads)-1], ops) > 0 {
				continue
			}
			longer := Scenario{Setup: s.Setup, Threads: append(s.Threads, ops)}
			if longer.checkRoles(e.object) == nil && !e.addThreads(longer, Size{left.Threads - 1, left.Calls - n}) {
				return false
			}
		}
	}
	return true
}

func (e enumeration) compare(a, b []*object.Op) int {
	return slices.CompareFunc(a, b, func(x, y *object.Op) int {
		return cmp.Compare(slices.Index(e.object.Ops, x), slices.Index(e.object.Ops, y))
	})
}

// sequences yields every sequence of n operations, reusing one slice.
func (e enumeration) sequences(n int) iter.Seq[[]*object.Op] {
	return func(yield func([]*object.Op) bool) {
		ops := make([]*object.Op, n)
		var fill func(i int) bool
		fill = func(i int) bool {
			if i == n {
				return yield(ops)
			}
			for _, ops[i] = range e.object.Ops {
				if !fill(i + 1) {
					return false
				}
			}
			return true
		}
		fill(0)
	}
}
