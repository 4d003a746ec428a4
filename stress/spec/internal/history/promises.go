package history

import (
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// PutToTake checks that each call that receives an item synchronises with the
// call that gave it. It reads Seen.
func (h *History) PutToTake() *Violation {
	if h.Object.Kind == object.Exchanger {
		return h.synchronisedPairs()
	}
	partner, v := h.match()
	if v != nil {
		return v
	}
	for take := range h.takes().All() {
		if !h.Seen[take].Has(partner[take]) {
			return h.violation("item's put to its take", "%s does not synchronise with %s, which returned its item", partner[take], take)
		}
	}
	return nil
}

// PutToLaterPuts checks that each successful put synchronises with those that
// follow it in the container's order. It reads HappensBefore and Seen.
func (h *History) PutToLaterPuts() *Violation {
	return h.chained("enqueuer to later enqueuers", h.puts())
}

// TakeToLaterTakes is PutToLaterPuts for successful takes.
func (h *History) TakeToLaterTakes() *Violation {
	return h.chained("dequeuer to later dequeuers", h.takes())
}

// chained looks for a legal order in which each of calls has seen all the
// earlier ones. "Later" has no other meaning from outside the object.
func (h *History) chained(condition string, calls Set) *Violation {
	before := slices.Clone(h.HappensBefore)
	for a := range calls.All() {
		for b := range (calls &^ Of(a) &^ h.Seen[a]).All() {
			if !h.Seen[b].Has(a) {
				return h.violation(condition, "neither of %s and %s synchronises with the other", a, b)
			}
			before[b] |= Of(a)
		}
	}
	before.close()
	search := orderSearch{History: h, among: h.puts() | h.takes()}
	if search.exists(before) {
		return nil
	}
	return search.explain(condition, "no legal order of the successful calls follows their synchronisation", "must come before it")
}
