package history

import (
	"encoding/binary"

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
	if h.Object.Kind == object.Exchanger {
		return h.overlappingPairs(condition, "%s can be over before its partner %s begins", func(a, b int) bool { return !timing.Deadline[a].Has(b) })
	}
	return h.inEverySchedule(timing, h.all(), condition, "in one schedule of this execution, no legal order of the calls respects real time")
}

func (h *History) inEverySchedule(timing Timing, among Set, condition, summary string) *Violation {
	s := scheduleSearch{
		orderSearch: orderSearch{History: h, among: among},
		timing:      timing,
		earlier:     make(Relation, len(h.Calls)),
	}
	if s.legalFrom(0) {
		return nil
	}
	return s.explain(condition, summary, "is over before it begins")
}

// scheduleSearch tries every order in which the calls can begin. It ends each
// call as soon as the graph allows, because a shorter call only leaves fewer
// legal orders.
type scheduleSearch struct {
	orderSearch
	timing  Timing
	earlier Relation // the calls that are over when each call begins
	tried   map[string]bool
}

func (s *scheduleSearch) legalFrom(begun Set) bool {
	// Assume the worst for calls yet to begin: that each call which can be over
	// by then is. If even that has a legal order, so has every real schedule.
	pending := s.all() &^ begun
	for b := range pending.All() {
		s.earlier[b] = s.Program[b]
		for a, deadline := range s.timing.Deadline {
			if !deadline.Has(b) {
				s.earlier[b] |= Of(a)
			}
		}
	}
	if begun != 0 && s.repeated(begun) || s.exists(s.earlier) {
		return true
	}
	var returned, over Set
	for a := range begun.All() {
		if s.timing.Return[a].within(begun) {
			returned |= Of(a)
		}
		if s.timing.Deadline[a].within(begun) {
			over |= Of(a)
		}
	}
	canBegin := false
	for b := range pending.All() {
		if s.Program[b].within(returned) {
			canBegin = true
			s.earlier[b] = s.Program[b] | over
			if !s.legalFrom(begun | Of(b)) {
				return false
			}
		}
	}
	if pending != 0 && !canBegin {
		panic("spec: the execution admits no schedule")
	}
	return pending != 0
}

// repeated reports whether another order of beginnings has led to the same place.
func (s *scheduleSearch) repeated(begun Set) bool {
	key := binary.AppendUvarint(nil, uint64(begun))
	for _, set := range s.earlier {
		key = binary.AppendUvarint(key, uint64(set))
	}
	if s.tried[string(key)] {
		return true
	}
	if s.tried == nil {
		s.tried = map[string]bool{}
	}
	s.tried[string(key)] = true
	return false
}
