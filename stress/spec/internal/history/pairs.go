package history

import "github.com/viewfront/viewfront/stress/spec/internal/object"

// pairs returns, for each successful exchange, the call whose item it received.
func (h *History) pairs() (map[int]int, *Violation) {
	const condition = "symmetric pairs"
	for c := range h.where(false, object.Exchange).All() {
		if h.Calls[c].Op.Waits {
			return nil, h.violation(condition, "%s gave up although it should wait for a partner", c)
		}
	}
	partner := map[int]int{}
	for a := range h.where(true, object.Exchange).All() {
		b := none
		for c, call := range h.Calls {
			if call.Arg == h.Calls[a].Result.Value && c != a {
				b = c
			}
		}
		if b == none {
			return nil, h.violation(condition, "%s returned an item that no other call offered", a)
		}
		if h.Calls[b].Result != (object.Result{OK: true, Value: h.Calls[a].Arg}) {
			return nil, h.violation(condition, "%s took the item of %s, which did not get its item in return", a, b)
		}
		partner[a] = b
	}
	return partner, nil
}

// overlappingPairs checks that exchanges pair up, and that no pair is apart.
func (h *History) overlappingPairs(condition, format string, apart func(a, b int) bool) *Violation {
	partner, v := h.pairs()
	if v != nil {
		return v
	}
	for a := range h.where(true, object.Exchange).All() {
		if apart(a, partner[a]) {
			return h.violation(condition, format, a, partner[a])
		}
	}
	return nil
}

func (h *History) synchronisedPairs() *Violation {
	return h.overlappingPairs("matching", "%s does not synchronise with its partner %s", func(a, b int) bool { return !h.Seen[b].Has(a) })
}
