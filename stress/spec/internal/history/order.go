package history

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// orderSearch looks for an order of some of a history's calls that is legal
// for the sequential model.
type orderSearch struct {
	*History
	among   Set
	before  Relation
	dead    map[orderNode]bool
	path    []int
	longest []int // the longest legal beginning, for the report
}

type orderNode struct {
	placed Set
	state  any
}

// exists reports whether a legal order extends before, which must be transitive
// through the calls that are left out.
func (s *orderSearch) exists(before Relation) bool {
	s.before, s.dead, s.path, s.longest = before, map[orderNode]bool{}, nil, nil
	return s.complete(orderNode{^s.among, s.Object.Start()})
}

func (s *orderSearch) complete(at orderNode) bool {
	if ^at.placed == 0 {
		return true
	}
	if s.dead[at] {
		return false
	}
	if len(s.path) > len(s.longest) {
		s.longest = slices.Clone(s.path)
	}
	for c := range (^at.placed).All() {
		if !s.before[c].within(at.placed) {
			continue
		}
		if next, legal := s.Object.Step(at.state, &s.Calls[c]); legal {
			s.path = append(s.path, c)
			if s.complete(orderNode{at.placed | Of(c), next}) {
				return true
			}
			s.path = s.path[:len(s.path)-1]
		}
	}
	s.dead[at] = true
	return false
}

// explain describes the last search, which failed: how far a legal order gets,
// and why no call can come next. The phrase is how before relates two calls.
func (s *orderSearch) explain(condition, summary, phrase string) *Violation {
	var text strings.Builder
	text.WriteString(summary)
	state, placed := s.Object.Start(), ^s.among
	for _, c := range s.longest {
		state, _ = s.Object.Step(state, &s.Calls[c])
		placed |= Of(c)
	}
	if len(s.longest) > 0 {
		fmt.Fprintf(&text, "\n  the longest legal order is %s", s.list(s.longest))
	}
	var culprits Set
	for c := range (^placed).All() {
		call, waiting := s.Calls[c], s.before[c]&^placed
		_, legal := s.Object.Step(state, &call)
		switch {
		case waiting == 0:
			culprits |= Of(c)
			fmt.Fprintf(&text, "\n  %s cannot come next: %s", call.Describe(), s.Object.Expected(state, call))
		case legal && waiting&s.Program[c] == 0:
			culprits |= waiting | Of(c)
			fmt.Fprintf(&text, "\n  %s cannot come next: %s %s", call.Describe(), s.list(slices.Collect(waiting.All())), phrase)
		}
	}
	// Show the orders between threads that led to this dead end.
	for c := range culprits.All() {
		if forced := s.before[c] &^ s.Program[c] & placed & s.among; forced != 0 {
			fmt.Fprintf(&text, "\n  for %s: %s %s", s.Calls[c].Describe(), s.list(slices.Collect(forced.All())), phrase)
			culprits |= forced
		}
	}
	return &Violation{Condition: condition, Detail: text.String(), Culprits: culprits}
}

// Sequential checks Compass's history specification: some legal sequential
// order extends happens-before. It reads HappensBefore, and for a lock Seen.
func (h *History) Sequential() *Violation {
	const condition = "legal order"
	switch h.Object.Kind {
	case object.Exchanger:
		return h.overlappingPairs(condition, "%s happens before its partner %s", func(a, b int) bool { return h.HappensBefore[b].Has(a) })
	case object.Lock, object.Semaphore, object.RWLock:
		// Without this, a lock that does nothing would pass: sections that
		// never synchronise can always be put one after another.
		if v := h.UnlockToLock(); v != nil {
			return v
		}
	}
	search := orderSearch{History: h, among: h.all()}
	if search.exists(h.HappensBefore) {
		return nil
	}
	return search.explain(condition, "no legal order of the calls extends happens-before", "happens before it")
}
