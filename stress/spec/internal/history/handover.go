package history

import "slices"

// Handover is the part of Recommended that concerns weak memory. For a built-in
// object that is EventGraph. For one with a model of its own it is that
//
//   - a call's result needs only calls that synchronise with it;
//   - a call that changes the state was not made possible by one that does not;
//   - the calls that change the state have one legal order, and each other call
//     sees a state that includes all that happens before it.
//
// So a read may be out of date, as releases and acquires allow, and a result such
// as "empty", which needs no other call, needs no synchronisation. It reads
// HappensBefore and Seen.
func (h *History) Handover() *Violation {
	if !h.Object.Kind.Modelled() {
		return h.EventGraph()
	}
	j := handover{History: h, before: slices.Clone(h.HappensBefore), start: h.Object.Start()}
	j.before.close()
	order := orderSearch{History: h, among: h.all()}
	ordered := order.exists(j.before)
	if ordered {
		j.noteReaders(order.path)
	}
	for _, check := range []func(int) *Violation{j.checkResult, j.checkEnabled} {
		for c, call := range h.Calls {
			if call.Op.PassesNoData {
				continue
			}
			if v := check(c); v != nil {
				return v
			}
		}
	}
	if ordered || j.onlyReadsAreStale() {
		return nil
	}
	return order.explain("legal order", "no legal order of the calls extends happens-before, even if reads may be out of date", "happens before it")
}

type handover struct {
	*History
	before           Relation
	start            any
	readers, updates Set // as far as is known
}

const passesNoData = "\n  a release or an acquire is missing; or, if the call is not meant to pass on other data, mark it with PassesNoData"

func (j *handover) checkResult(c int) *Violation {
	explains := func(among Set) bool {
		return walk{handover: j, among: among, skips: always, anyResult: true}.finds(func(at orderNode) bool {
			_, legal := j.Object.Step(at.state, &j.Calls[c])
			return legal
		})
	}
	return j.blame(c, explains, "%s saw the effect of %s, which does not synchronise with it")
}

func (j *handover) checkEnabled(c int) *Violation {
	if j.readers.Has(c) {
		return nil
	}
	enables := func(among Set) bool {
		skips := func(a int) bool { return !j.before[c].Has(a) || j.reads(a) }
		return walk{handover: j, among: among, skips: skips, anyResult: true}.finds(func(at orderNode) bool {
			if !j.before[c].within(at.placed) {
				return false
			}
			for _, outcome := range j.Object.Behaviour(at.state, j.Calls[c].Op, j.Calls[c].Arg).Outcomes {
				if outcome.Next != at.state {
					return true
				}
			}
			return false
		}) || j.reads(c)
	}
	return j.blame(c, enables, "%s was made possible by %s, which does not synchronise with it")
}

// blame names a call that c needs and has not synchronised with, if there is one.
// A result that no calls suffice for is left to the search for a legal order.
func (j *handover) blame(c int, suffice func(Set) bool, format string) *Violation {
	among := j.Seen[c] | j.before[c]
	for a, call := range j.Calls {
		if call.Op.PassesNoData {
			among |= Of(a)
		}
	}
	among &= j.notAfter(c)
	if suffice(among) {
		return nil
	}
	for a := range (j.notAfter(c) &^ among).All() {
		if among |= Of(a); suffice(among) {
			v := j.violation("synchronisation", format, c, a)
			v.Detail += passesNoData
			return v
		}
	}
	return nil
}

func (j *handover) onlyReadsAreStale() bool {
	if !(walk{handover: j, among: j.all(), skips: j.reads}).finds(func(at orderNode) bool { return ^at.placed == 0 }) {
		return false
	}
	for c := range j.Calls {
		skips := func(a int) bool { return !j.before[c].Has(a) || j.reads(a) }
		if j.reads(c) && !(walk{handover: j, among: j.notAfter(c), skips: skips}).finds(func(at orderNode) bool {
			_, legal := j.Object.Step(at.state, &j.Calls[c])
			return legal && j.before[c].within(at.placed)
		}) {
			return false
		}
	}
	return true
}

// noteReaders learns from a legal order what would take reads a search.
func (j *handover) noteReaders(order []int) {
	state := j.Object.Start()
	for _, c := range order {
		next, _ := j.Object.Step(state, &j.Calls[c])
		if next == state {
			j.readers |= Of(c)
		}
		state = next
	}
}

// reads reports whether c can have had its result without changing the state.
func (j *handover) reads(c int) bool {
	if !(j.readers | j.updates).Has(c) {
		j.updates |= Of(c)
		if (walk{handover: j, among: j.notAfter(c), skips: always}).finds(func(at orderNode) bool {
			next, legal := j.Object.Step(at.state, &j.Calls[c])
			return legal && next == at.state
		}) {
			j.readers |= Of(c)
		}
	}
	return j.readers.Has(c)
}

// notAfter returns the other calls that c does not happen before.
func (j *handover) notAfter(c int) (calls Set) {
	for a := range (j.all() &^ Of(c)).All() {
		if !j.before[a].Has(c) {
			calls |= Of(a)
		}
	}
	return calls
}

func always(int) bool { return true }

// A walk visits the states that some calls can lead to, in orders that extend
// happens-before.
type walk struct {
	*handover
	among     Set
	skips     func(call int) bool // the call may be left out
	anyResult bool                // a call may return something other than it did
}

func (w walk) finds(goal func(orderNode) bool) bool {
	visited := map[orderNode]bool{}
	var from func(orderNode) bool
	from = func(at orderNode) bool {
		if visited[at] {
			return false
		}
		if visited[at] = true; goal(at) {
			return true
		}
		for c := range (^at.placed).All() {
			if !w.before[c].within(at.placed) {
				continue
			}
			call, placed := &w.Calls[c], at.placed|Of(c)
			for _, outcome := range w.Object.Behaviour(at.state, call.Op, call.Arg).Outcomes {
				if (w.anyResult || outcome.Result == call.Result) && from(orderNode{placed, outcome.Next}) {
					return true
				}
			}
			if w.skips(c) && from(orderNode{placed, at.state}) {
				return true
			}
		}
		return false
	}
	return from(orderNode{^w.among, w.start})
}
