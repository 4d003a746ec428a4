package history

import (
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Timing stands for all the schedules that give one execution graph. A call's
// beginning waits only for the return of the calls before it in the program, so
// these two relations are all that the graph says about real time.
type Timing struct {
	// Return holds the calls that begin, in every schedule, before each call
	// returns. A call is in its own set.
	Return Relation
	// Deadline is the same for the moment by which each call must have taken
	// effect: its return, or the later moment when its writes reach memory.
	Deadline Relation
}

// Linearizable checks that in every schedule that timing admits, each call
// appears to take effect at one moment between its beginning and its deadline.
func (h *History) Linearizable(timing Timing) *Violation {
	const condition = "real-time order"
	if len(timing.Deadline) == 0 {
		return nil // it admits none
	}
	if h.Object.Kind == object.Exchanger {
		return h.overlappingPairs(condition, "%s can be over before its partner %s begins", func(a, b int) bool { return !timing.Deadline[a].Has(b) })
	}
	return h.inEverySchedule(timing, h.all(), condition, "in one schedule of this execution, no legal order of the calls respects real time")
}

func (h *History) inEverySchedule(timing Timing, among Set, condition, summary string) *Violation {
	// Often one order suits all schedules: it has a before b wherever a can be over first.
	earlier := slices.Clone(h.Program)
	for b := range earlier {
		for a, deadline := range timing.Deadline {
			if !deadline.Has(b) {
				earlier[b] |= Of(a)
			}
		}
	}
	order := orderSearch{History: h, among: among}
	if order.exists(earlier) {
		return nil
	}
	s := scheduleSearch{History: h, timing: timing, earlier: earlier, numbers: map[orderNode]int{}, passed: map[Set][][]int{}}
	var start []int
	if root := s.number(orderNode{^among, h.Object.Start()}); root != none {
		start = []int{root}
	}
	if s.legalFrom(0, start) {
		return nil
	}
	order.exists(earlier) // fails, and leaves what explain needs
	return order.explain(condition, summary, "is over before it begins")
}

// scheduleSearch tries every order in which the calls can begin. It ends each
// call as soon as the graph allows, because a shorter call only leaves fewer
// legal orders.
//
// Along a schedule it keeps the prefixes of legal orders that are still possible.
// Schedules that arrive at the same calls with the same prefixes have the same
// future, which spares it from going through them all.
type scheduleSearch struct {
	*History
	timing  Timing
	earlier Relation // in the schedule at hand, the calls that are over when each begins

	prefixes []prefix
	numbers  map[orderNode]int
	passed   map[Set][][]int // by the calls begun: sets of prefixes that suit every future
}

// prefix is the beginning of at least one legal order that keeps program order.
type prefix struct {
	placed Set
	next   []int // the prefixes that are one call longer
}

// number returns the index of the prefix that ends at a node, or none if no
// legal order passes through it.
func (s *scheduleSearch) number(at orderNode) int {
	if n, known := s.numbers[at]; known {
		return n
	}
	p := prefix{placed: at.placed}
	for c := range (^at.placed).All() {
		if !s.Program[c].within(at.placed) {
			continue
		}
		if state, legal := s.Object.Step(at.state, &s.Calls[c]); legal {
			if n := s.number(orderNode{at.placed | Of(c), state}); n != none {
				p.next = append(p.next, n)
			}
		}
	}
	n := none
	if len(p.next) > 0 || ^at.placed == 0 {
		n, s.prefixes = len(s.prefixes), append(s.prefixes, p)
	}
	s.numbers[at] = n
	return n
}

// legalFrom reports whether every way for the other calls to begin leaves a
// legal order that starts with one of the prefixes. If not, s.earlier holds one
// that does not.
func (s *scheduleSearch) legalFrom(begun Set, prefixes []int) bool {
	var returned, over Set
	for a := range begun.All() {
		if s.timing.Return[a].within(begun) {
			returned |= Of(a)
		}
		if s.timing.Deadline[a].within(begun) {
			over |= Of(a)
		}
	}
	prefixes = s.advance(prefixes, begun, over)
	if begun == s.all() {
		return len(prefixes) > 0
	}
	if slices.ContainsFunc(s.passed[begun], func(enough []int) bool { return subset(enough, prefixes) }) {
		return true
	}
	canBegin := false
	for b := range (s.all() &^ begun).All() {
		if s.Program[b].within(returned) {
			canBegin = true
			s.earlier[b] = s.Program[b] | over
			if !s.legalFrom(begun|Of(b), prefixes) {
				return false
			}
		}
	}
	if !canBegin {
		panic("spec: the execution admits no schedule")
	}
	s.passed[begun] = append(s.passed[begun], prefixes)
	return true
}

// advance extends prefixes in every way by calls that have begun, and returns in
// order those that hold every call that is over.
func (s *scheduleSearch) advance(prefixes []int, begun, over Set) []int {
	reached := make([]bool, len(s.prefixes))
	for _, n := range prefixes {
		reached[n] = true
	}
	var kept []int
	// A prefix is numbered after all that extend it.
	for n, p := range slices.Backward(s.prefixes) {
		if !reached[n] {
			continue
		}
		for _, next := range p.next {
			reached[next] = reached[next] || (s.prefixes[next].placed &^ p.placed).within(begun)
		}
		if over.within(p.placed) {
			kept = append(kept, n)
		}
	}
	slices.Reverse(kept)
	return kept
}

// subset reports whether the sorted list b holds all of a.
func subset(a, b []int) bool {
	for _, n := range a {
		i, found := slices.BinarySearch(b, n)
		if !found {
			return false
		}
		b = b[i+1:]
	}
	return true
}
